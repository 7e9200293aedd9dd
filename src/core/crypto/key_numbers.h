/* The numbers of RSA and EC keys, shared by those who call and who implement their operations. */
#pragma once

#include "base/span.h"

/* The most that mbedTLS takes: 8192 bits. */
enum { RSA_MAX_SIZE = 1024 };

/* Big-endian, with no leading zeros. A public key has only the first two, and a key of more than
 * two primes only the first three. */
typedef struct {
    Span modulus, public_exponent;
    Span private_exponent, prime1, prime2;
    /* Some files get these wrong, so rsa_new() works out its own. */
    Span exponent1, exponent2, coefficient;
} RsaNumbers;

typedef enum {
    CURVE_NONE,
    CURVE_P256,
    CURVE_P384,
    CURVE_P521,
    CURVE_BRAINPOOL256,
    CURVE_BRAINPOOL384,
    CURVE_BRAINPOOL512,
    CURVE_P224, /* these two are only read */
    CURVE_SECP256K1,
    CURVE_X25519,
    CURVE_X448
} Curve;

enum { COORDINATE_MAX = 66 };

/* Uncompressed (SEC 1, 2.3.3), or the one coordinate of RFC 7748. */
typedef struct {
    uint8_t bytes[1 + 2 * COORDINATE_MAX];
    size_t size;
} Point;

static inline size_t coordinate_size(Curve curve) {
    static const size_t sizes[] = {0, 32, 48, 66, 32, 48, 64, 28, 32, 32, 56};
    return sizes[curve];
}

static inline bool is_montgomery(Curve curve) {
    return curve >= CURVE_X25519;
}
