/* The seam between mbedTLS, which is the reference, and Nettle, which runs the hot loops where it
 * is built in.  */
#pragma once

#include "crypto/primitives.h"

/* Each function fails only for lack of memory. */
typedef struct {
    const char *name;
    bool (*run_pbkdf2)(Output out, const Pbkdf2 *kdf, Span password);
    Cbc *(*cbc_new)(const CipherKey *key, Direction direction);
    Gcm *(*gcm_new)(const GcmSetup *setup);
} Engine;

extern const Engine engine_mbedtls;

#ifdef CMSENV_NETTLE
extern const Engine engine_nettle;
static const Engine *const fast_engine = &engine_nettle;
#else
static const Engine *const fast_engine = &engine_mbedtls;
#endif

static inline const Engine *chosen_engine(EngineChoice choice) {
    return choice == ENGINE_MBEDTLS ? &engine_mbedtls : fast_engine;
}
