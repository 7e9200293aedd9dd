/* RSA and the NIST curves from hogweed, the public-key half of Nettle. Its operations take the same
 * time and touch the same memory whatever the secret is. The library must be present. A
 * curve that it lacks is left to mbedTLS. */
#pragma once

#include "core/crypto/key_numbers.h"
#include "core/crypto/libraries.h"

typedef struct HogweedRsa HogweedRsa;

#ifdef CMSENV_HOGWEED

/* Prepares a private key that has been checked. Returns NULL for lack of memory. memory_free()
 * frees it. */
HogweedRsa *hogweed_rsa_new(const RsaNumbers *numbers);

/* For a public key that has been checked. */
void hogweed_rsa_encrypt(const RsaNumbers *key, uint8_t *out, const uint8_t *in);

/* Returns whether the result, encrypted again, gives the input. Call prepare_sodium() first. */
bool hogweed_rsa_decrypt(const HogweedRsa *key, uint8_t *out, const uint8_t *in);

/* Checks that n = p * q, and that d inverts e modulo p - 1 and q - 1. Then derives the three
 * numbers for the Chinese remainder theorem, which some files get wrong, into room. */
bool hogweed_rsa_complete(RsaNumbers *key, uint8_t room[3][RSA_MAX_SIZE]);

/* Stores as many bytes as the modulus has, which must be odd and above the base. */
bool hogweed_power(uint8_t *out, Span base, Span exponent, Span modulus);

bool hogweed_has_curve(Curve curve);

/* A base of NULL is the generator. */
bool hogweed_multiply(Point *product, Curve curve, Span scalar, const Point *base);

#else

#define hogweed_rsa_new(...) NULL
#define hogweed_rsa_encrypt(key, out, in) (void)(out), (void)(in)
#define hogweed_rsa_decrypt(key, out, in) ((void)(key), (void)(out), (void)(in), false)
#define hogweed_has_curve(curve) ((void)(curve), false)
#define hogweed_rsa_complete(...) false
#define hogweed_power(out, base, exponent, modulus)                                                \
    ((void)(out), (void)(base), (void)(exponent), false)
#define hogweed_multiply(...) false

#endif
