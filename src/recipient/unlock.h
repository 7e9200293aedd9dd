/* Tries credentials on the recipients of a message until one gives the CEK. */
#pragma once

#include "codec/message.h"
#include "keywrap/padding.h"
#include "recipient/party.h"

typedef struct {
    Candidate candidate;
    bool uncertain; /* it came from RSA PKCS #1 v1.5, and its verdict is still secret */
    size_t credential, recipient; /* from 1 */
    size_t slot_count;            /* of that recipient */
} Unlocked;

typedef struct {
    const Parties *credentials;
    bool allow_pkcs1;
    Buffer *details; /* gets a line for each recipient that is skipped */
} Keyring;

/* The caller wipes the result, even on failure. */
MUST_USE bool unlock(Unlocked *unlocked, const Message *message, const Keyring *keyring,
                     Error *error);
