/* What a message may cost. Each limit is the option of the same name, with "max-" before it. */
#pragma once

#include "base/span.h"

typedef struct {
    uint64_t depth;
    uint64_t metadata; /* bytes outside the content */
    uint64_t recipients;
    uint64_t iterations; /* of PBKDF2, for one password on one message */
    uint64_t scrypt_memory;
    uint64_t search; /* bytes of other data before a message */
    uint64_t layers; /* of SignedData and the like around it */
} Limits;

/* The highest settings: some walks recurse, and asn1c holds sizes in an int. */
enum { DEPTH_CEILING = 1000, LAYERS_CEILING = 64, METADATA_CEILING = 1 << 29 };

#define ITERATIONS_CEILING UINT32_MAX
#define SEARCH_CEILING (UINT64_C(1) << 56)
#define SCRYPT_CEILING (UINT64_C(1) << 38)

#define DEFAULT_LIMITS ((Limits){64, 64U << 20, 100000, 20000000, 1U << 30, UINT64_C(1) << 32, 8})
