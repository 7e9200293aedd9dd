/* RSA-KEM (RFC 5990): RSA encrypts a random number z, a KDF turns z into a KEK, and that wraps the
 * CEK. The recipient is a KeyTransRecipientInfo. These are the parts that others use too. */
#pragma once

#include "core/algorithm/kem_kdf.h"
#include "core/recipient/kind.h"

/* A.2, steps 1 to 3: stores the key that the KDF makes of a new z, and z's encryption. */
MUST_USE bool rsa_kem_encapsulate(Secret *key, Span *ciphertext, const KemKdf *kdf,
                                  const WrapContext *context);

/* A.3, steps 2 and 3: stores z, which is as long as the ciphertext. Every way to fail is
 * CMSENV_DENIED. */
MUST_USE bool rsa_kem_decapsulate(uint8_t z[RSA_MAX_SIZE], Span ciphertext, const Trial *trial);
