/* Chooses, among the certificates and public keys in some files, those to encrypt to. */
#pragma once

#include "core/keys/key.h"

/* A file to choose from. One that has a name is in a folder, and is passed over with a note if it
 * holds no certificate or public key. */
typedef struct {
    const char *name; /* safe to show; NULL for a file that was given alone */
    KeyFile file;
    Error failure; /* has a status if the file cannot be used */
    bool is_passed_over;
} PublicFile;

/* Returns a list of keys in the arena, or NULL. Left out are a certificate that issued another, a
 * CA's whose file also has an end entity's, and one whose keyUsage forbids encryption if its
 * subject has one that allows it. Where there was a choice, the notice says what was chosen. With
 * takes_all there is none. */
MUST_USE Key *public_keys_choose(PublicFile *files, size_t count, bool takes_all, Arena *arena,
                                 Buffer *notice, Error *error);
