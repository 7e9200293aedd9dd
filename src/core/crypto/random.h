/* Randomness, from the system or from the caller. */
#pragma once

#include "base/arena.h"
#include "base/settings.h"

MUST_USE bool prepare_sodium(Error *error);

MUST_USE bool random_fill(const Random *random, uint8_t *out, size_t size, Error *error);

/* Points out at size random bytes in an arena. */
MUST_USE bool random_span(const Random *random, Span *out, size_t size, Arena *arena, Error *error);

/* Stores a big-endian number that is uniform below bound, in as many bytes as bound has. bound
 * must not start with a zero byte. */
MUST_USE bool random_below(const Random *random, uint8_t *out, Span bound, Error *error);

/* The system's source in the form that mbedTLS takes. Call prepare_sodium() first. */
int random_for_blinding(void *unused, unsigned char *out, size_t size);

/* A stream that depends on its seed alone, for test vectors. */
typedef struct {
    uint64_t seed, calls;
} Seeded;

Random random_seeded(Seeded *state);
