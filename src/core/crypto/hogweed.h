/* RSA and the NIST curves from hogweed, the public-key half of Nettle. Its operations take the same
 * time and touch the same memory whatever the secret is. The library must be present. Each
 * function returns false, and leaves the work to mbedTLS, if hogweed does not take the key. */
#pragma once

#include "core/crypto/key_numbers.h"
#include "core/crypto/libraries.h"

#ifdef CMSENV_HOGWEED

/* The key has two primes, and has been checked. is_right says whether the result, encrypted again,
 * gives the input. Call prepare_sodium() first. */
bool hogweed_rsa_decrypt(uint8_t *out, bool *is_right, const RsaNumbers *key, const uint8_t *in);

/* Checks that n = p * q, and that d inverts e modulo p - 1 and q - 1. Then derives the three
 * numbers for the Chinese remainder theorem, which some files get wrong, into room. */
bool hogweed_rsa_complete(RsaNumbers *key, uint8_t room[3][RSA_MAX_SIZE]);

/* Stores as many bytes as the modulus has, which must be odd and above the base. */
bool hogweed_power(uint8_t *out, Span base, Span exponent, Span modulus);

/* A base of NULL is the generator. */
bool hogweed_multiply(Point *product, Curve curve, Span scalar, const Point *base);

#else

#define hogweed_rsa_decrypt(...) false
#define hogweed_rsa_complete(...) false
#define hogweed_power(out, base, exponent, modulus)                                                \
    ((void)(out), (void)(base), (void)(exponent), false)
#define hogweed_multiply(...) false

#endif
