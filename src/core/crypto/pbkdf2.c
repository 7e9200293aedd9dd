/* The outer loop of PBKDF2 (RFC 8018, 5.2). Unlike the libraries' own, it can start at any block of
 * the output, so that threads can share the work, and it reports its progress. */
#include "core/crypto/crypto.h"

bool pbkdf2_iterate(Digest *hmac, uint8_t *sum, uint8_t *u, size_t size, uint32_t count) {
    bool ok = true;
    for (; ok && count; count--) {
        ok = hmac->add(hmac, span_of(u, size)) && hmac->finish(hmac, u);
        exclusive_or(sum, u, HASH_MAX);
    }
    return ok;
}

bool pbkdf2_loop(Output out, const Pbkdf2 *kdf, Digest *hmac, size_t size, Iterate *iterate) {
    uint8_t u[HASH_MAX] = {0}, sum[HASH_MAX];
    uint64_t count = kdf->iterations, blocks = (out.size + size - 1) / size;
    bool ok = true;
    for (size_t i = 0; ok && i < blocks; i++) {
        size_t block = kdf->skipped_blocks + i + 1;
        const uint8_t number[] = {(uint8_t)(block >> 24), (uint8_t)(block >> 16),
                                  (uint8_t)(block >> 8), (uint8_t)block};
        ok = (!kdf->salt.size || hmac->add(hmac, kdf->salt)) &&
             hmac->add(hmac, span_of(number, sizeof number)) && hmac->finish(hmac, u);
        memcpy(sum, u, sizeof sum);
        for (uint64_t done = 1; ok && done < count; done += ITERATIONS_PER_STEP)
            ok =
                may_go_on(kdf->progress, i * count + done, blocks * count) &&
                iterate(hmac, sum, u, size, (uint32_t)smaller64(count - done, ITERATIONS_PER_STEP));
        memcpy(out.data + i * size, sum, smaller(size, out.size - i * size));
    }
    wipe(u, sizeof u);
    wipe(sum, sizeof sum);
    return ok && may_go_on(kdf->progress, blocks * count, blocks * count);
}
