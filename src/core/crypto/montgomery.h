/* X25519 and X448 (RFC 7748). Scalars and points are little-endian, and have the same size. */
#pragma once

#include "base/error.h"

enum { X25519_SIZE = 32, X448_SIZE = 56 };

/* The scalar's size picks the curve. A point of NULL is the generator. One of small order, whose
 * product is zero, is CMSENV_MALFORMED. */
MUST_USE bool montgomery_multiply(uint8_t *product, Span scalar, const uint8_t *point,
                                  Error *error);
