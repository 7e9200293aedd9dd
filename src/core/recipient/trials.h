/* Tries credentials on the recipients of a message until one gives the CEK. */
#pragma once

#include "core/recipient/rids.h"

typedef struct {
    Candidate candidate;
    bool is_unconfirmed; /* it was given, or came from RSA PKCS #1 v1.5 with its verdict still
                            secret */
    size_t credential, recipient; /* from 1 */
    size_t key;                   /* among those of that credential, from 0 */
} FoundCek;

/* The passwords that were asked for. Their owner frees the arena. */
typedef struct {
    Arena arena;
    Credentials passwords;
} Answers;

typedef struct {
    const Credentials *credentials;
    const PasswordSource *password_source;
    Answers *answers; /* keeps what that gives; may be NULL */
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

/* Returns the private key that gave a CEK, or NULL if something else did. */
const Key *key_that_opened(const FoundCek *found, const Credentials *credentials);

typedef struct {
    Span cek;
    const RecipientList *recipients;
    WorkLeft *work;
} KnownCek;

typedef struct {
    bool opens;
    const Key *key;
} Opener;

/* Stores whether some material opens one rid of a message whose CEK is known. It fails only if that
 * cannot be told, for a limit or the system. */
MUST_USE bool try_on_rid(Opener *opener, const Rids *rids, const KeyMaterial *material,
                         const KnownCek *known, Error *error);

/* Adds to the request's guesses each mistake of a writer's that would keep one of its passwords
 * from opening a recipient. It says nothing else, and returns false only if the system fails. */
MUST_USE bool find_guesses(const RecipientList *recipients, CekRequest request);
