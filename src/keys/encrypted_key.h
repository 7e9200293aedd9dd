/* Decrypts a private key that a passphrase protects (RFC 5958, 3). */
#pragma once

#include "algorithm/password_kdf.h"
#include "keys/key_file.h"

typedef struct {
    Span bytes; /* data is NULL if there is none */
    const Settings *settings;
    WorkLeft work; /* for all that one file holds */
} Passphrase;

/* Turns an ENCRYPTED_KEY into a PRIVATE_KEY. CMSENV_DENIED means that the passphrase is missing or
 * wrong. */
MUST_USE bool decrypt_key_item(KeyItem *item, Passphrase *passphrase, Arena *arena, Error *error);
