/* Every engine must give the bytes that mbedTLS gives. */
#include "core/crypto/engine.h"
#include "core/crypto/hogweed.h"
#include "core/keys/keys.h"
#include "helpers.h"

static Seeded seeded = {.seed = 7};
static uint32_t state = 7;
static Arena arena;

static const Engine *others[2];
static size_t other_count;

static void need_two_engines(void) {
    if (chosen_engine(ENGINE_AUTO) == &engine_mbedtls)
        cr_skip_test("this build has one engine");
    others[other_count++] = chosen_engine(ENGINE_AUTO);
    if (bulk_engine(ENGINE_AUTO))
        others[other_count++] = bulk_engine(ENGINE_AUTO);
}

static const Engine *some_engine(void) {
    return others[next_random(&state) / 16 % other_count];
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
        Error error;
        cr_assert(pbkdf2_derive((Output){fast, size}, &kdf, password, &error));
        kdf.engine = ENGINE_MBEDTLS;
        cr_assert(pbkdf2_derive((Output){reference, size}, &kdf, password, &error));
        assert_bytes(span_of(fast, size), span_of(reference, size));
    }
}

Test(engines, pbkdf2_on_threads) {
    for (uint64_t threads = 2; threads < 8; threads++) {
        Pbkdf2 kdf = {HASH_SHA1, some_bytes(8), 5000, ENGINE_AUTO, threads};
        uint8_t split[85], reference[sizeof split];
        Error error;
        cr_assert(pbkdf2_derive((Output){split, sizeof split}, &kdf, NO_SPAN, &error));
        kdf.engine = ENGINE_MBEDTLS;
        cr_assert(pbkdf2_derive((Output){reference, sizeof split}, &kdf, NO_SPAN, &error));
        assert_bytes(span_of(split, sizeof split), span_of(reference, sizeof split));
    }
}

static Span run_cbc(const Engine *engine, const CipherKey *key, Direction direction, Span in) {
    uint8_t iv[BLOCK_MAX] = {1, 2, 3}, *out = arena_new(&arena, in.size);
    Cipher *cbc = engine->cipher_new(key, direction);
    size_t split = next_random(&state) % (in.size / 16 + 1) * 16;
    cr_assert(cbc->run(cbc, iv, out, span_first(in, split)) &&
              cbc->run(cbc, iv, out + split, span_after(in, split)));
    cipher_free(cbc);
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
        assert_bytes(run_aead(some_engine(), &setup, in), run_aead(&engine_mbedtls, &setup, in));
    }
}

#ifdef CMSENV_HOGWEED
Test(engines, curves) {
    cr_assert(library_is_present(LIBRARY_HOGWEED));
    Random random = random_seeded(&seeded);
    Error error;
    for (int round = 0; round < 60; round++) {
        Curve curve = (Curve)(CURVE_P256 + round % 3);
        Secret scalar;
        Point fast, reference, product;
        uint8_t shared[COORDINATE_MAX];
        cr_assert(ec_random_scalar(&scalar, curve, &random, &error));
        memset(scalar.bytes, 0, (size_t)round / 3);
        Span factor = secret_span(&scalar);
        cr_assert(hogweed_multiply(&fast, curve, factor, NULL) &&
                  ec_public_point(&reference, curve, factor, ENGINE_MBEDTLS, &error));
        assert_bytes(span_of(fast.bytes, fast.size), span_of(reference.bytes, reference.size));
        cr_assert(hogweed_multiply(&product, curve, factor, &fast) &&
                  ec_agree(shared, curve, factor, &fast, ENGINE_MBEDTLS, &error));
        assert_bytes(span_of(product.bytes + 1, factor.size), span_of(shared, factor.size));
    }
}

static Key *rsa_test_key(void) {
    asn1_prepare();
    KeyFile file;
    cr_assert(key_file_read(&file, &arena, span_of_text(test_keys[0].pem), &DEFAULT_LIMITS, NULL,
                            &(Error){0}));
    const KeyItem *item = file.items;
    while (item->kind != PRIVATE_KEY)
        item = item->next;
    Key *key = key_read(item, &arena, &(Error){0});
    cr_assert(key && library_is_present(LIBRARY_HOGWEED));
    return key;
}

/* Results with any number of leading zeros, down to 0 itself. */
Test(engines, rsa) {
    Error error;
    Key *key = rsa_test_key();
    size_t size = key->rsa.modulus.size;
    for (size_t zeros = size; zeros > 0; zeros = zeros * 3 / 4) {
        uint8_t plain[RSA_MAX_SIZE] = {0}, encrypted[RSA_MAX_SIZE], opened[RSA_MAX_SIZE];
        span_copy(plain + zeros, some_bytes(size - zeros));
        cr_assert(rsa_encrypt(&key->rsa, encrypted, plain, ENGINE_AUTO, &error) &&
                  rsa_decrypt(key->private_rsa, opened, encrypted, ENGINE_AUTO, &error));
        assert_bytes(span_of(opened, size), span_of(plain, size));
    }
    keys_free(key);
}

Test(engines, a_faulty_rsa_result_is_withheld) {
    Key *key = rsa_test_key();
    RsaNumbers numbers = key->rsa;
    uint8_t derived[3][RSA_MAX_SIZE], in[RSA_MAX_SIZE] = {0, 7}, zeros[RSA_MAX_SIZE] = {0};
    cr_assert(prepare_sodium(&(Error){0}) && hogweed_rsa_complete(&numbers, derived));
    for (int fault = 0; fault <= 1; fault++) {
        uint8_t out[RSA_MAX_SIZE] = {0};
        derived[0][9] ^= (uint8_t)fault;
        HogweedRsa *prepared = hogweed_rsa_new(&numbers);
        cr_assert_eq(hogweed_rsa_decrypt(prepared, out, in), !fault);
        memory_free(prepared);
        cr_assert_eq(memcmp(out, zeros, sizeof out) == 0, fault);
    }
    keys_free(key);
}
#endif
