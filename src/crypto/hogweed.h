/* RSA and the NIST curves from hogweed, the public-key half of Nettle. Its operations take the same
 * time and touch the same memory whatever the secret is. The library must be present. Each
 * function returns false, and leaves the work to mbedTLS, if hogweed does not take the key. */
#pragma once

#include "crypto/key_numbers.h"
#include "crypto/libraries.h"

#ifdef CMSENV_HOGWEED

/* The key has two primes, and has been checked. is_right says whether the result, encrypted again,
 * gives the input. Call prepare_sodium() first. */
bool hogweed_rsa_decrypt(uint8_t *out, bool *is_right, const RsaNumbers *key, const uint8_t *in);

/* A base of NULL is the generator. */
bool hogweed_multiply(Point *product, Curve curve, Span scalar, const Point *base);

#else

#define hogweed_rsa_decrypt(...) false
#define hogweed_multiply(...) false

#endif
