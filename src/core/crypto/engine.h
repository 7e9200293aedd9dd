/* An engine is one library's PBKDF2 and ciphers. mbedTLS is the reference. Nettle is faster, and
 * libgcrypt faster still on much work. The others add the ciphers that only they have. */
#pragma once

#include "built_with.h"
#include "core/crypto/crypto.h"

/* A function is NULL where the engine has nothing to offer. It fails for lack of memory, or if the
 * library refuses the algorithm. */
typedef struct {
    const char *name;
    /* Returns false too if it is not made for these parameters, or if it is told to stop. */
    bool (*run_pbkdf2)(Output out, const Pbkdf2 *kdf, Span password);
    Digest *(*digest_new)(HashKind hash, const Span *hmac_key); /* a plain hash for NULL */
    Cipher *(*cipher_new)(const CipherKey *key, Direction direction);
    Aead *(*aead_new)(const AeadSetup *setup);
} Engine;

extern const Engine engine_mbedtls, engine_nettle, engine_gcrypt, engine_tomcrypt,
    engine_javascript;

/* Gives mbedTLS for a library that the build leaves out. */
static inline const Engine *engine_of(Library library) {
    static const Engine *const engines[LIBRARY_COUNT] = {
        &engine_mbedtls,
#ifdef CMSENV_NETTLE
        [LIBRARY_NETTLE] = &engine_nettle,
#endif
#ifdef CMSENV_GCRYPT
        [LIBRARY_GCRYPT] = &engine_gcrypt,
#endif
#ifdef CMSENV_TOMCRYPT
        [LIBRARY_TOMCRYPT] = &engine_tomcrypt,
#endif
    };
    return engines[library] ? engines[library] : &engine_mbedtls;
}

static inline const Engine *chosen_engine(EngineChoice choice) {
    return engine_of(choice == ENGINE_MBEDTLS ? LIBRARY_NONE : LIBRARY_NETTLE);
}

/* Loads libgcrypt, which takes a millisecond, or returns NULL. It is the fastest at GCM and
 * ChaCha20, but may refuse an algorithm, as in FIPS mode. */
static inline const Engine *bulk_engine(EngineChoice choice) {
    return choice == ENGINE_AUTO && library_is_present(LIBRARY_GCRYPT) ? engine_of(LIBRARY_GCRYPT)
                                                                       : NULL;
}
