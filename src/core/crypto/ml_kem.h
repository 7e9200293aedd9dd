/* ML-KEM (FIPS 203), from libfips203, which must be present. */
#pragma once

#include "base/error.h"

enum { ML_KEM_SEED_SIZE = 64, ML_KEM_SECRET_SIZE = 32 };

/* One of the three parameter sets, with the sizes of its keys and its ciphertext. */
typedef struct {
    unsigned number; /* 512, 768 or 1024 */
    unsigned strength;
    size_t public_size, private_size, ciphertext_size;
} MlKem;

extern const MlKem ml_kem_512, ml_kem_768, ml_kem_1024;

/* In these, every array has the size that the parameter set gives it. A key that fails the checks
 * of FIPS 203, 7.2 and 7.3, is CMSENV_MALFORMED. */
MUST_USE bool ml_kem_expand(const MlKem *kem, uint8_t *public_key, uint8_t *private_key,
                            const uint8_t *seed, Error *error);

/* libfips203 draws its own randomness, from the system. */
MUST_USE bool ml_kem_encapsulate(const MlKem *kem, uint8_t *secret, uint8_t *ciphertext,
                                 const uint8_t *public_key, Error *error);

/* A wrong key gives a wrong secret, and no error. */
MUST_USE bool ml_kem_decapsulate(const MlKem *kem, uint8_t *secret, const uint8_t *ciphertext,
                                 const uint8_t *private_key, Error *error);

/* The public key lies within the private one, before its hash and z (algorithm 16). */
static inline Span ml_kem_public_part(const MlKem *kem, const uint8_t *private_key) {
    return span_of(private_key + kem->private_size - 64 - kem->public_size, kem->public_size);
}
