/* Diffie-Hellman on the NIST curves. Their cofactor is 1, so the cofactor scheme is the same. */
#pragma once

#include "base/secret.h"
#include "crypto/random.h"

typedef enum { CURVE_NONE, CURVE_P256, CURVE_P384, CURVE_P521 } Curve;

enum { COORDINATE_MAX = 66 };

/* Uncompressed (SEC 1, 2.3.3). */
typedef struct {
    uint8_t bytes[1 + 2 * COORDINATE_MAX];
    size_t size;
} Point;

size_t coordinate_size(Curve curve);

/* Reads a point in either form. One that is not on the curve is CMSENV_MALFORMED. */
MUST_USE bool ec_read_point(Point *point, Curve curve, Span encoded, Error *error);

/* A scalar that is out of range is CMSENV_MALFORMED. */
MUST_USE bool ec_public_point(Point *point, Curve curve, Span scalar, Error *error);

MUST_USE bool ec_random_scalar(Secret *scalar, Curve curve, const Random *random, Error *error);

/* Stores the x-coordinate of the product. */
MUST_USE bool ec_agree(Secret *shared, Curve curve, Span scalar, const Point *peer, Error *error);
