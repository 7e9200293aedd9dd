/* The slow derivations that turn a password into a key. Callers check the cost first. */
#include "core/crypto/engine.h"

#include <stdatomic.h>

static bool fail_stopped(Error *error) {
    return FAIL(error, CMSENV_SYSTEM, "the progress callback stopped the key derivation");
}

bool report_progress(Progress progress, uint64_t done, uint64_t total, Error *error) {
    return may_go_on(progress, done, total) || fail_stopped(error);
}

/* The blocks of PBKDF2's output that one thread makes. */
typedef struct {
    Output out;
    Pbkdf2 kdf;
    Span password;
    Progress progress; /* of the share on the caller's thread */
    atomic_bool *is_stopped;
    bool ok;
} Share;

static int step_share(void *context, uint64_t done, uint64_t total) {
    Share *share = context;
    if (!may_go_on(share->progress, done, total))
        *share->is_stopped = true;
    return *share->is_stopped;
}

static void *derive_share(void *item) {
    Share *share = item;
    const Pbkdf2 *kdf = &share->kdf;
    EngineChoice engine = hash_library(kdf->hash) ? ENGINE_AUTO : kdf->engine;
    const Engine *own = chosen_engine(engine);
    share->ok = own->run_pbkdf2 && own->run_pbkdf2(share->out, kdf, share->password);
    if (!share->ok && !*share->is_stopped) {
        Digest *hmac = digest_new(kdf->hash, &share->password, engine, &(Error){0});
        share->ok =
            hmac && pbkdf2_loop(share->out, kdf, hmac, hash_size(kdf->hash), pbkdf2_iterate);
        digest_free(hmac);
    }
    return NULL;
}

bool pbkdf2_derive(Output out, const Pbkdf2 *kdf, Span password, Error *error) {
    enum { WORTH_THE_HOST = 100, WORTH_A_THREAD = 5000 }; /* iterations */
    size_t size = hash_size(kdf->hash), blocks = (out.size + size - 1) / size;
    if (kdf->iterations >= WORTH_THE_HOST && kdf->engine == ENGINE_AUTO &&
        HOST("pbkdf2", out.data, out.size, host_number(kdf->hash), host_number(kdf->iterations),
             password, kdf->salt) >= 0)
        return report_progress(kdf->progress, kdf->iterations, kdf->iterations, error);
    bool splits = kdf->threads > 1 && kdf->iterations >= WORTH_A_THREAD &&
                  chosen_engine(kdf->engine) != &engine_mbedtls;
    size_t count = splits ? smaller(kdf->threads, blocks) : 1;
    atomic_bool is_stopped = false;
    Share shares[THREADS_MAX];
    for (size_t i = 0; i < count; i++) {
        size_t first = blocks * i / count, end = smaller(blocks * (i + 1) / count * size, out.size);
        shares[i] = (Share){{out.data + first * size, end - first * size},
                            *kdf,
                            password,
                            .progress = i == 0 ? kdf->progress : (Progress){0},
                            .is_stopped = &is_stopped};
        shares[i].kdf.skipped_blocks = first;
        if (kdf->progress.step)
            shares[i].kdf.progress = (Progress){step_share, &shares[i]};
    }
    run_in_parallel(derive_share, shares, sizeof *shares, count);
    for (size_t i = 0; i < count; i++)
        if (!shares[i].ok)
            return is_stopped ? fail_stopped(error) : fail_memory(error);
    return true;
}

/* Hashes two parts, and then each result in turn, as often as the KDF says. */
static bool hash_repeatedly(uint8_t *out, const Pbkdf2 *kdf, Span first, Span second,
                            Error *error) {
    Span result = span_of(out, hash_size(kdf->hash));
    Digest *hash = digest_new(kdf->hash, NULL, kdf->engine, error);
    bool ok = hash && digest_add(hash, first, error) && digest_add(hash, second, error) &&
              digest_finish(hash, out, error);
    for (uint32_t done = 1; ok && done < kdf->iterations; done++)
        ok = (done % ITERATIONS_PER_STEP != 1 ||
              report_progress(kdf->progress, done, kdf->iterations, error)) &&
             digest_add(hash, result, error) && digest_finish(hash, out, error);
    digest_free(hash);
    return ok && report_progress(kdf->progress, kdf->iterations, kdf->iterations, error);
}

bool pbkdf1_derive(uint8_t *out, const Pbkdf2 *kdf, Span password, Error *error) {
    return hash_repeatedly(out, kdf, password, kdf->salt, error);
}

/* Adds copies of bytes, up to a whole number of blocks. */
static void add_repeated(Buffer *out, Span bytes, size_t block) {
    for (size_t i = 0; i < (bytes.size + block - 1) / block * block; i++)
        buffer_add_byte(out, bytes.data[i % bytes.size]);
}

/* mbedTLS has this too, but refuses a password of more than 31 characters. */
bool pkcs12_derive(Output out, Pkcs12Purpose purpose, const Pbkdf2 *kdf, Span password,
                   Error *error) {
    size_t size = hash_size(kdf->hash), block = hash_block_size(kdf->hash);
    uint8_t diversifier[HASH_BLOCK_MAX], digest[HASH_MAX];
    Buffer input = {0};
    memset(diversifier, (int)purpose, block);
    add_repeated(&input, kdf->salt, block);
    add_repeated(&input, password, block);
    bool ok = buffer_check(&input, error);
    for (size_t done = 0; ok && done < out.size; done += size) {
        ok = hash_repeatedly(digest, kdf, span_of(diversifier, block), buffer_span(&input), error);
        if (ok)
            memcpy(out.data + done, digest, smaller(size, out.size - done));
        /* Step 6C adds copies of the digest, and 1, to each block. */
        for (size_t at = 0; ok && at < input.size; at += block) {
            unsigned carry = 1;
            for (size_t i = block; i-- > 0; carry >>= 8) {
                carry += (unsigned)input.data[at + i] + digest[i % size];
                input.data[at + i] = (uint8_t)carry;
            }
        }
    }
    wipe(digest, sizeof digest);
    buffer_free(&input);
    return ok;
}
