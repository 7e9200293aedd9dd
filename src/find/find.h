/* The finder reads the wrappings in which envelopes travel. This is all that it offers the API. */
#pragma once

#include "core/envelope/operation.h"
#include "core/keys/keys.h"

/* Takes any input, and runs the task's on_envelope on the envelope that the request names, or on
 * each. */
extern const Operation input_operation;

/* Each decrypts one binary message. The first notes a further layer in the plaintext, and the
 * second goes on through it. */
extern const Operation noting_open_operation, peel_operation;

/* These take the places of peel_operation and input_operation if there need be no envelope. */
extern const Operation peel_any_operation, peel_input_operation;

/* Takes a whole mail, and encrypts its content. */
extern const Operation seal_mail_operation;

SignatureFinder mail_signature_find;
