/* Diffie-Hellman on elliptic curves. Those before CURVE_X25519 have a cofactor of 1, so the
 * cofactor scheme is the same for them. */
#pragma once

#include "base/secret.h"
#include "core/crypto/key_numbers.h"
#include "core/crypto/random.h"

/* A curve y^2 = x^3 + ax + b modulo p, with its generator and that point's order. */
typedef struct {
    Span p, a, b, order, generator;
} CurveNumbers;

/* Stores the curve that has these numbers, or CURVE_NONE. */
MUST_USE bool ec_find_curve(Curve *curve, const CurveNumbers *numbers, Error *error);

/* Reads a point in either form. One that is not on the curve is CMSENV_MALFORMED. */
MUST_USE bool ec_read_point(Point *point, Curve curve, Span encoded, Error *error);

/* A scalar that is out of range is CMSENV_MALFORMED. */
MUST_USE bool ec_public_point(Point *point, Curve curve, Span scalar, EngineChoice engine,
                              Error *error);

MUST_USE bool ec_random_scalar(Secret *scalar, Curve curve, const Random *random, Error *error);

/* Stores the x-coordinate of the product, in coordinate_size() bytes. */
MUST_USE bool ec_agree(uint8_t *shared, Curve curve, Span scalar, const Point *peer,
                       EngineChoice engine, Error *error);
