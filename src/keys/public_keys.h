/* Chooses, among the certificates and public keys in a file, those to encrypt to. */
#pragma once

#include "keys/key.h"

/* Returns a list of keys in the arena, or NULL. It has every public key and certificate, except a
 * certificate that issued another in the file, and a CA's if the file also has an end entity's.
 * If the file holds several, the notice says which were chosen. */
MUST_USE Key *public_keys_choose(const KeyFile *file, Arena *arena, Buffer *notice, Error *error);

/* Explains why a file has nothing of the kind that is wanted, such as "a private key". */
void explain_missing_key(const KeyFile *file, const char *wanted, Error *error);
