/* A checked RSA or EC key, with the name that recipients know it by. */
#pragma once

#include "base/limits.h"
#include "codec/key_item.h"

typedef struct {
    KeyItem item; /* its name always has a key identifier */
    bool has_certificate;
    bool has_stated_id; /* the identifier is the certificate's, not a computed one */
    Point point;
    Rsa *rsa; /* of a private RSA key */
} Key;

/* Loads the first certificate in a file, or else its first public key. */
MUST_USE bool key_load_public(Key *key, Span file, Arena *arena, Error *error);

typedef struct {
    Span bytes; /* data is NULL if there is none */
    const Limits *limits;
} Passphrase;

/* Loads the first private key in a file, with the name of its certificate if that is there too. */
MUST_USE bool key_load_private(Key *key, Span file, Passphrase passphrase, Arena *arena,
                               Error *error);

/* Copies what a key needs into a longer-lived arena. Returns the copy, or NULL. */
Key *key_move(const Key *key, Arena *arena);

/* Frees what the arena does not hold. */
void key_free(Key *key);

bool keys_are_a_pair(const Key *a, const Key *b);

/* Sets matches to whether a recipient's name is this key's. Returns false without memory. */
MUST_USE bool key_is_named(const Key *key, const KeyName *name, bool *matches, Error *error);
