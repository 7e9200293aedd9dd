/* Loads the private keys in a file, and gives each the certificates that are its own. */
#pragma once

#include "core/keys/key.h"
#include "core/keys/pbe.h"

/* Returns a list of every key that can be used, or NULL if there is none. The notice says why any
 * other cannot be. The caller frees the list with keys_free(). */
MUST_USE Key *private_keys_load(const KeyFile *file, Passphrase *passphrase, Arena *arena,
                                Buffer *notice, Error *error);

/* Replaces the keys' certificates with those in a file, and stores whether it had any for them. If
 * none of its certificates and public keys belongs to a key, this fails and changes nothing. */
MUST_USE bool private_keys_certify(Key *keys, bool *has_certificate, const KeyFile *file,
                                   Arena *arena, Error *error);
