/* Diffie-Hellman modulo a prime (RFC 2631). */
#pragma once

#include "base/error.h"

/* In bytes of p. The upper bound limits what a key can cost. */
enum { DH_MIN_SIZE = 64, DH_MAX_SIZE = 1024 };

/* Big-endian, with no leading zeros. g generates a subgroup whose order is q. */
typedef struct {
    Span p, g, q;
} DhGroup;

/* Stores base to the power of exponent, in as many bytes as p has. A base that is not in the
 * subgroup (2.1.5) is CMSENV_MALFORMED. */
MUST_USE bool dh_power(uint8_t *out, const DhGroup *group, Span base, Span exponent, Error *error);
