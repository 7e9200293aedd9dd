/* The loop of PBKDF2 (RFC 8018, 5.2), around an engine's HMAC. Unlike the libraries' own, it can
 * start at any block of the output, so that threads can share the work. */
#pragma once

#include "base/memory.h"
#include "crypto/chaining.h"
#include "crypto/hash.h"

/* Stores the HMAC of two parts under the password. out may be the first part. */
typedef void Prf(void *hmac, uint8_t *out, Span first, Span second);

static inline void pbkdf2_loop(Output out, const Pbkdf2 *kdf, Prf *prf, void *hmac, size_t size) {
    uint8_t u[HASH_MAX] = {0}, sum[HASH_MAX];
    for (size_t done = 0, block = kdf->skipped_blocks + 1; done < out.size; done += size, block++) {
        const uint8_t number[] = {(uint8_t)(block >> 24), (uint8_t)(block >> 16),
                                  (uint8_t)(block >> 8), (uint8_t)block};
        prf(hmac, u, kdf->salt, span_of(number, sizeof number));
        memcpy(sum, u, sizeof sum);
        for (uint32_t i = 1; i < kdf->iterations; i++) {
            prf(hmac, u, span_of(u, size), NO_SPAN);
            exclusive_or(sum, u, sizeof sum);
        }
        memcpy(out.data + done, sum, smaller(size, out.size - done));
    }
    wipe(u, sizeof u);
    wipe(sum, sizeof sum);
}
