/* Tries credentials on the recipients of a message until one gives the CEK. */
#pragma once

#include "core/recipient/table.h"

typedef struct {
    Candidate candidate;
    bool is_unconfirmed; /* it was given, or came from RSA PKCS #1 v1.5 with its verdict still
                            secret */
    size_t credential, recipient; /* from 1 */
    bool is_shared;               /* that recipient holds the CEK for several keys */
} FoundCek;

typedef struct {
    const Credentials *credentials;
    const PasswordSource *password_source;
    bool allow_pkcs1;
    Buffer *
        work_left; /* a WorkLeft for each credential so far; only derivations that fail use it up */
    Buffer *details; /* gets a line for each recipient that is skipped */
    Buffer *notice;
    Buffer *guesses; /* is for find_guesses() alone */
    Watcher watcher;
    Error *error;
} CekRequest;

/* The caller wipes the result, even on failure. */
MUST_USE bool find_cek(FoundCek *found, const RecipientList *recipients, const CekRequest *request);

/* Adds to the request's guesses each mistake of a writer's that would keep one of its passwords
 * from opening a recipient. It says nothing else, and returns false only if the system fails. */
MUST_USE bool find_guesses(const RecipientList *recipients, CekRequest request);
