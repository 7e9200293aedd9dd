/* The RSA primitive, with no padding. */
#pragma once

#include "base/error.h"
#include "base/settings.h"
#include "core/crypto/key_numbers.h"

typedef struct Rsa Rsa;

/* Returns NULL on failure, which is CMSENV_MALFORMED if the numbers are no key. They must outlive
 * the result. */
MUST_USE Rsa *rsa_new(const RsaNumbers *numbers, Error *error);
void rsa_free(Rsa *rsa);

/* In both, in and out have the size of the modulus. */
MUST_USE bool rsa_encrypt(const RsaNumbers *key, uint8_t *out, const uint8_t *in, Error *error);

/* Blinded. in must be below the modulus. */
MUST_USE bool rsa_decrypt(Rsa *rsa, uint8_t *out, const uint8_t *in, EngineChoice engine,
                          Error *error);

static inline bool fail_rsa_key(Error *error) {
    return FAIL(error, CMSENV_MALFORMED, "the numbers of the RSA key do not belong together");
}
