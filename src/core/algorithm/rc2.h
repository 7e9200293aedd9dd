/* The version number by which RC2's parameters state its effective key size (RFC 2268, 6). */
#pragma once

#include <stdint.h>

enum { RC2_BITS_MAX = 1024 };

/* Returns 0 for a version that stands for no size. */
unsigned rc2_bits_of_version(int64_t version);
int64_t rc2_version_of_bits(unsigned bits);
