/* Nettle must give the bytes that mbedTLS gives. */
#include "base/memory.h"
#include "crypto/aead.h"
#include "crypto/cipher.h"
#include "crypto/engine.h"
#include "crypto/random.h"
#include "helpers.h"

static Seeded seeded = {.seed = 7};
static uint32_t state = 7;
static Arena arena;

static void need_two_engines(void) {
    if (chosen_engine(ENGINE_AUTO) == &engine_mbedtls)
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
        cr_assert(chosen_engine(ENGINE_AUTO)->run_pbkdf2((Output){fast, size}, &kdf, password));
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
    cbc_free(cbc);
    return span_of(out, in.size);
}

Test(engines, cbc) {
    for (int round = 0; round < 300; round++) {
        CipherKey key = {CIPHER_AES, some_key()};
        Span in = some_bytes((size_t)(next_random(&state) % 200) * 16);
        Direction direction = round % 2 ? ENCRYPT : DECRYPT;
        assert_bytes(run_cbc(chosen_engine(ENGINE_AUTO), &key, direction, in),
                     run_cbc(&engine_mbedtls, &key, direction, in));
    }
}

/* Returns the output, then the tag. */
static Span run_aead(const Engine *engine, const AeadSetup *setup, Span in) {
    uint8_t *out = arena_new(&arena, in.size + AEAD_TAG_MAX);
    Aead *aead = engine->aead_new(setup);
    size_t split = next_random(&state) % (in.size / CHACHA20_BLOCK + 1) * CHACHA20_BLOCK;
    cr_assert(aead->run(aead, out, span_first(in, split)) &&
              aead->run(aead, out + split, span_after(in, split)) &&
              aead->finish(aead, out + in.size));
    aead_free(aead);
    return span_of(out, in.size + AEAD_TAG_MAX);
}

Test(engines, aead) {
    for (int round = 0; round < 600; round++) {
        AeadSetup setup = {MODE_GCM, some_key(),
                           some_bytes(round % 3 ? 12 : 1 + next_random(&state) % 40),
                           some_bytes(next_random(&state) % 40), round % 2 ? ENCRYPT : DECRYPT};
        if (round >= 300)
            setup = (AeadSetup){MODE_POLY1305, some_bytes(32), some_bytes(12), setup.aad,
                                setup.direction};
        Span in = some_bytes(next_random(&state) % 3000);
        assert_bytes(run_aead(chosen_engine(ENGINE_AUTO), &setup, in),
                     run_aead(&engine_mbedtls, &setup, in));
    }
}
