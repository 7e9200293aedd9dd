/* The outer loop of PBKDF2 (RFC 8018, 5.2). Unlike the libraries' own, it can start at any block of
 * the output, so that threads can share the work, and it reports its progress. */
#pragma once

#include "core/crypto/primitives.h"

/* Between two reports, which is a few milliseconds. */
enum { ITERATIONS_PER_STEP = 1 << 14 };

/* Replaces u by its HMAC, and adds that to sum with XOR, count times. Both have HASH_MAX bytes. */
typedef bool Iterate(Digest *hmac, uint8_t *sum, uint8_t *u, size_t size, uint32_t count);

/* Does that with any HMAC. */
Iterate pbkdf2_iterate;

MUST_USE bool pbkdf2_loop(Output out, const Pbkdf2 *kdf, Digest *hmac, size_t size,
                          Iterate *iterate);

static inline bool may_go_on(Progress progress, uint64_t done, uint64_t total) {
    return !progress.step || progress.step(progress.context, done, total) == 0;
}
