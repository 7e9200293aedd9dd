/* Turns the recipients of a request into RecipientInfos. */
#pragma once

#include "core/envelope/request.h"

/* Adds them, encoded. content is NULL for a bare one. */
MUST_USE bool add_recipients(Buffer *out, Request *request, const NewRecipients *recipients,
                             Span cek, const CipherSpec *content);

/* Adds the request's one recipient, with the request's CEK. */
MUST_USE bool add_bare_recipient(Buffer *out, Request *request);

/* For an operation that encrypts no content: says if the request's profile has no effect. */
void note_idle_profile(Request *request);
