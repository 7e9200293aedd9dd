/* Nettle must give the bytes that mbedTLS gives. */
#include "base/memory.h"
#include "crypto/cipher.h"
#include "crypto/engine.h"
#include "crypto/random.h"
#include "helpers.h"

static Seeded seeded = {.seed = 7};
static uint32_t state = 7;
static Arena arena;

static void need_two_engines(void) {
    if (fast_engine == &engine_mbedtls)
        cr_skip_test("this build has one engine");
}

TestSuite(engines, .init = need_two_engines);

static Span some_bytes(size_t size) {
    Random random = random_seeded(&seeded);
    Span bytes;
    Error error;
    cr_assert(random_span(&random, &bytes, size, &arena, &error));
    return bytes;
}

static Span some_key(void) {
    return some_bytes(16 + 8 * (next_random(&state) % 3));
}

Test(engines, pbkdf2) {
    for (int round = 0; round < 300; round++) {
        Pbkdf2 kdf = {(HashKind)(HASH_SHA1 + round % 5), some_bytes(next_random(&state) % 150),
                      1 + next_random(&state) % 40};
        Span password = some_bytes(next_random(&state) % 300);
        uint8_t fast[200], reference[sizeof fast];
        size_t size = 1 + next_random(&state) % sizeof fast;
        cr_assert(fast_engine->run_pbkdf2((Output){fast, size}, &kdf, password));
        cr_assert(engine_mbedtls.run_pbkdf2((Output){reference, size}, &kdf, password));
        assert_bytes(span_of(fast, size), span_of(reference, size));
    }
}

static Span run_cbc(const Engine *engine, const CipherKey *key, Direction direction, Span in) {
    uint8_t iv[BLOCK_MAX] = {1, 2, 3}, *out = arena_new(&arena, in.size);
    Cbc *cbc = engine->cbc_new(key, direction);
    size_t split = next_random(&state) % (in.size / 16 + 1) * 16;
    cr_assert(cbc->run(cbc, iv, out, span_first(in, split)) &&
              cbc->run(cbc, iv, out + split, span_after(in, split)));
    memory_free(cbc);
    return span_of(out, in.size);
}

Test(engines, cbc) {
    for (int round = 0; round < 300; round++) {
        CipherKey key = {CIPHER_AES, some_key()};
        Span in = some_bytes((size_t)(next_random(&state) % 200) * 16);
        Direction direction = round % 2 ? ENCRYPT : DECRYPT;
        assert_bytes(run_cbc(fast_engine, &key, direction, in),
                     run_cbc(&engine_mbedtls, &key, direction, in));
    }
}

/* Returns the output, then the tag. */
static Span run_gcm(const Engine *engine, const GcmSetup *setup, Span in) {
    uint8_t *out = arena_new(&arena, in.size + GCM_TAG_MAX);
    Gcm *gcm = engine->gcm_new(setup);
    size_t split = next_random(&state) % (in.size / 16 + 1) * 16;
    cr_assert(gcm->run(gcm, out, span_first(in, split)) &&
              gcm->run(gcm, out + split, span_after(in, split)) && gcm->finish(gcm, out + in.size));
    gcm_free(gcm);
    return span_of(out, in.size + GCM_TAG_MAX);
}

Test(engines, gcm) {
    for (int round = 0; round < 300; round++) {
        GcmSetup setup = {some_key(), some_bytes(round % 3 ? 12 : 1 + next_random(&state) % 40),
                          some_bytes(next_random(&state) % 40), round % 2 ? ENCRYPT : DECRYPT};
        Span in = some_bytes(next_random(&state) % 3000);
        assert_bytes(run_gcm(fast_engine, &setup, in), run_gcm(&engine_mbedtls, &setup, in));
    }
}
