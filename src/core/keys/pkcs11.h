/* Keys that stay in a PKCS #11 token, such as a smart card. */
#pragma once

#include "built_with.h"
#include "core/keys/key.h"

typedef struct Pkcs11Session Pkcs11Session;

/* What a URI names: private keys, or a KEK. */
typedef struct {
    Key *keys;
    cmsenv_token kek;
} TokenObjects;

#ifdef CMSENV_P11KIT

/* Fills in the KEK or else the keys, in the arena. Even on failure, this may put a session at the
 * front of the list. CMSENV_DENIED means that the PIN is missing or wrong. */
MUST_USE bool pkcs11_load(TokenObjects *found, bool wants_kek, Pkcs11Session **list,
                          const char *uri, Span pin, Arena *arena, Buffer *notice, Error *error);

/* Copies the certificates and public keys that a URI names into a file's items. Without a PIN, it
 * logs in only if it finds none otherwise. */
MUST_USE bool pkcs11_read_public(KeyFile *file, const char *uri, Span pin, Arena *arena,
                                 Error *error);

/* Closes the sessions at the front of the list, up to one that is kept, which may be NULL. */
void pkcs11_close(Pkcs11Session **list, const Pkcs11Session *kept);

#else

#define pkcs11_load(found, wants_kek, list, uri, pin, ...) ((void)(pin), false)
#define pkcs11_read_public(file, uri, pin, ...) ((void)(pin), false)
#define pkcs11_close(list, kept) (void)(kept)

#endif
