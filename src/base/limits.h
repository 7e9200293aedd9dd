/* What a message may cost. Each limit is the option of the same name, with "max-" before it. */
#pragma once

#include "base/span.h"

typedef struct {
    uint64_t depth;
    uint64_t metadata; /* bytes outside the content */
    uint64_t recipients;
    uint64_t iterations; /* of PBKDF2, for one password on one message */
    uint64_t scrypt_memory;
    uint64_t search;      /* bytes of other data before a message */
    uint64_t layers;      /* of SignedData, gzip and the like around it */
    uint64_t inflation;   /* bytes that decompression adds */
    bool stays_in_memory; /* no option sets this: the layers make no scratch file */
} Limits;

/* The highest settings: some walks recurse, and asn1c holds sizes in an int. */
enum { DEPTH_CEILING = 1000, LAYERS_CEILING = 64, METADATA_CEILING = 1 << 29 };

#define ITERATIONS_CEILING UINT32_MAX
#define SEARCH_CEILING (UINT64_C(1) << 56)
#define SCRYPT_CEILING (UINT64_C(1) << 38)

#define DEFAULT_LIMITS                                                                             \
    ((Limits){.depth = 64,                                                                         \
              .metadata = 64U << 20,                                                               \
              .recipients = 100000,                                                                \
              .iterations = 20000000,                                                              \
              .scrypt_memory = 1U << 30,                                                           \
              .search = UINT64_C(1) << 32,                                                         \
              .layers = 8,                                                                         \
              .inflation = 1U << 30})

/* Some parts of a message cost much more than their size. Their limits are shares of max-metadata,
 * and only grow with it. */
static inline uint64_t share_of_metadata(const Limits *limits, unsigned divisor) {
    uint64_t usual = DEFAULT_LIMITS.metadata;
    return (limits->metadata > usual ? limits->metadata : usual) / divisor;
}
