/* What mbedTLS provides beside its engine. Versions 2.28 and 3.6 do that in the files that end in
 * _classic.c. Version 4 has only the PSA interface, and uses those that end in _psa.c. */
#pragma once

#include "core/crypto/crypto.h"

typedef struct {
    char text[16];
} VersionText;

VersionText reference_version(void);

/* Whether mbedTLS is configured with these. Each may be zero. */
bool reference_has(CipherKind cipher, Mode mode, HashKind hash);

MUST_USE bool reference_hkdf(Output out, Kdf kdf, Span secret, Span info, Error *error);

/* These are for the curves before CURVE_X25519. The point to read has the size of one of its two
 * forms. A base of NULL is the generator. */
MUST_USE bool reference_read_point(Point *point, Curve curve, Span encoded, Error *error);
MUST_USE bool reference_multiply(Point *product, Curve curve, Span scalar, const Point *base,
                                 Error *error);
MUST_USE bool reference_random_scalar(Secret *scalar, Curve curve, const Random *random,
                                      Error *error);

/* A point of small order may be CMSENV_MALFORMED, or give zeros. */
MUST_USE bool reference_x448(uint8_t *out, const uint8_t *scalar, const uint8_t *base,
                             Error *error);

static inline bool fail_ec_key(Error *error) {
    return FAIL(error, CMSENV_MALFORMED, "the EC key is not valid on its curve");
}

static inline bool fail_small_order(Error *error) {
    return FAIL(error, CMSENV_MALFORMED, "the public key is a point of small order");
}
