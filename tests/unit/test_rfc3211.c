#include "core/keywrap/keywrap.h"
#include "helpers.h"

#include <stdio.h>

typedef struct {
    const char *password, *options;
    uint32_t iterations;
    CipherKind cipher;
    const char *kek, *cek, *padding, *block, *iv, *first_pass, *second_pass, *der_before_key;
} Example;

#define SALT "1234567878563412"

/* Section 3. The lengths that it prints for the outer values are wrong; these are the right ones.
 */
static const Example examples[] = {
    {"password", "kek-cipher=des-cbc iterations=5", 5, CIPHER_DES, "D1DAA78615F287E6",
     "8C627C897323A2F8", "C436F541", "08739D838C627C897323A2F8C436F541", "EFE598EF21B33D6D",
     "06A043861E8288E48B599EB9761000D4", "B81B2565EE373CA6DEDCA26A178B0C10",
     "A353 020100 A01A 06092A864886F70D01050C 300D 0408" SALT "020105"
     "3020 060B2A864886F70D0109100309 3011 06052B0E030207 0408EFE598EF21B33D6D 0410"},
    {"All n-entities must communicate with other n-entities via n-1 entiteeheehees",
     "kek-cipher=des-ede3-cbc iterations=500", 500, CIPHER_DES3,
     "6A8970BF68C92CAEA84A8DF28510858607126380CC47AB2D",
     "8C637D887223A2F965B566EB014B0FA5D52300A3F7EA40FFFC577203C71BAF3B", "FA060A45",
     "20739C828C637D887223A2F965B566EB014B0FA5D52300A3F7EA40FFFC577203C71BAF3BFA060A45",
     "BAF1CA7931213C4E",
     "F83F9E1678514110642765A9F5D871CD27DBAA41E7BD8048A90820FF4082A280969E65279E126AEB",
     "C03C514ABDB9E2C5AAC038572B5E24553876B377AAFB82ECA5A9D73F8AB143D9EC74E6CAD7DB260C",
     "A36F 020100 A01B 06092A864886F70D01050C 300E 0408" SALT "020201F4"
     "3023 060B2A864886F70D0109100309 3014 06082A864886F70D0307 0408BAF1CA7931213C4E 0428"},
};

static Span joined(const char *a, const char *b, const char *c) {
    char text[600];
    (void)snprintf(text, sizeof text, "%s%s%s", a, b, c);
    return hex(text);
}

/* Encrypts in place, going on from iv. */
static Span pass(const CipherKey *kek, uint8_t *iv, Span bytes) {
    Error error;
    Cipher *cbc = cipher_new(kek, ENCRYPT, &error);
    cr_assert(cipher_run(cbc, iv, (uint8_t *)bytes.data, bytes, &error));
    cipher_free(cbc);
    return bytes;
}

Test(rfc3211, des_known_answer) {
    uint8_t iv[8] = {0};
    assert_bytes(pass(&(CipherKey){CIPHER_DES, hex(examples[0].kek)}, iv, hex("0000000000000000")),
                 hex("9BBD78FC11A3A908"));
}

Test(rfc3211, every_intermediate_value) {
    for (const Example *example = examples; example < examples + COUNT_OF(examples); example++) {
        Error error;
        Secret kek = {.size = hex(example->kek).size};
        Pbkdf2 kdf = {HASH_SHA1, hex(SALT), example->iterations};
        cr_assert(pbkdf2_derive((Output){kek.bytes, kek.size}, &kdf,
                                span_of_text(example->password), &error));
        assert_bytes(secret_span(&kek), hex(example->kek));

        Span padding = hex(example->padding), block = hex(example->block);
        Wrapping with = {{example->cipher, secret_span(&kek)},
                         hex(example->iv),
                         &(Random){fill_from_span, &padding}};
        uint8_t *iv = (uint8_t *)hex(example->iv).data;
        cr_assert(rfc3211_check(block, ANY_CEK_SIZE));
        assert_bytes(pass(&with.kek, iv, block), hex(example->first_pass));
        assert_bytes(pass(&with.kek, iv, block), hex(example->second_pass));

        Buffer wrapped = {0};
        cr_assert(key_wrap(&wrapped, OID_AES128_CBC, &with, hex(example->cek), &error));
        assert_bytes(buffer_span(&wrapped), hex(example->second_pass));
        buffer_free(&wrapped);
    }
}

static void assert_unwraps(Span info, const Example *example) {
    cmsenv_buffer cek;
    bool decoded;
    cr_assert_eq(cmsenv_password_unwrap(&cek, info.data, info.size, example->password,
                                        strlen(example->password)),
                 CMSENV_OK);
    assert_bytes(kept(&cek), hex(example->cek));
    cr_assert_eq(cmsenv_password_unwrap(&cek, info.data, info.size, "wrong", 5), CMSENV_DENIED);
    cr_assert(codecs_agree(info, &decoded) && decoded);
}

Test(rfc3211, exact_der_through_the_public_api) {
    for (const Example *example = examples; example < examples + COUNT_OF(examples); example++) {
        cmsenv *env = handle("prf=sha1 salt-size=8");
        Span randomness = joined(SALT, example->iv, example->padding), cek = hex(example->cek);
        Span expected = joined(example->der_before_key, example->second_pass, "");
        cmsenv_buffer info;
        cr_assert(!set_options(env, example->options) &&
                  !cmsenv_set_random(env, fill_from_span, &randomness));
        cr_assert(!cmsenv_add_password(env, example->password, strlen(example->password)));
        cr_assert(!cmsenv_set_cek(env, cek.data, cek.size) && !cmsenv_wrap(env, &info));
        assert_bytes(kept(&info), expected);
        assert_unwraps(expected, example);
    }
}

Test(rfc3211, vector_of_the_march_2000_draft) {
    assert_unwraps(joined("A360 020100 A01B 06092A864886F70D01050C 300E 0408" SALT "020201F4",
                          "3014 06082A864886F70D0307 0408BAF1CA7931213C4E 0428",
                          examples[1].second_pass),
                   &examples[1]);
}

Test(rfc3211, ten_byte_cek_of_section_2_3_3) {
    Span padding = hex("eeff"), cek = hex("00010203040506070809"),
         block = hex("0a fffefd 00010203040506070809 eeff");
    Wrapping with = {{CIPHER_DES3, hex(examples[1].kek)},
                     hex(examples[1].iv),
                     &(Random){fill_from_span, &padding}};
    uint8_t *iv = (uint8_t *)hex(examples[1].iv).data;
    Buffer wrapped = {0};
    Error error;
    cr_assert(key_wrap(&wrapped, OID_AES128_CBC, &with, cek, &error));
    assert_bytes(buffer_span(&wrapped), pass(&with.kek, iv, pass(&with.kek, iv, block)));
    buffer_free(&wrapped);
}

Test(rfc3211, every_cek_size_with_both_block_sizes) {
    uint8_t bytes[CEK_MAX];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(i * 7);
    for (size_t block = 8; block <= 16; block += 8) {
        Wrapping with = {{block == 8 ? CIPHER_DES3 : CIPHER_AES, span_first(TEST_KEK, 24)},
                         span_first(TEST_KEK, block),
                         &(Random){0},
                         ANY_CEK_SIZE};
        for (size_t size = CEK_MIN; size <= CEK_MAX; size++) {
            Buffer wrapped = {0};
            Secret cek;
            Error error;
            cr_assert(key_wrap(&wrapped, OID_AES128_CBC, &with, span_of(bytes, size), &error));
            cr_assert(wrapped.size % block == 0 && wrapped.size >= size + 4 &&
                      wrapped.size >= 2 * block);
            cr_assert(wrapped.size == 2 * block || wrapped.size < size + 4 + block);
            cr_assert(rfc3211.unwrap(&cek, &with, buffer_span(&wrapped), &error));
            assert_bytes(secret_span(&cek), span_of(bytes, size));
            buffer_free(&wrapped);
        }
    }
}

/* A count past the block's end is what CVE-2025-9230 read out of bounds with. */
Test(rfc3211, every_value_of_the_count_byte) {
    for (unsigned count = 0; count <= UINT8_MAX; count++) {
        Wrapping with = {{CIPHER_AES, TEST_KEK}, span_first(TEST_KEK, 16), NULL, ANY_CEK_SIZE};
        uint8_t block[32] = {(uint8_t)count, 0xfe, 0xfd, 0xfc, 1, 2, 3}, iv[16];
        span_copy(iv, with.iv);
        Span wrapped = pass(&with.kek, iv, pass(&with.kek, iv, span_of(block, sizeof block)));
        Secret cek;
        Error error;
        bool fits = count >= 5 && count <= 28;
        cr_assert_eq(rfc3211.unwrap(&cek, &with, wrapped, &error), fits, "count %u", count);
        cr_assert(fits ? cek.size == count : error.status == CMSENV_DENIED);
        with.sizes = (KeySizes){16, 16, 1};
        cr_assert_eq(rfc3211.unwrap(&cek, &with, wrapped, &error), count == 16, "count %u", count);
    }
}

Test(rfc3211, every_check_bit_counts) {
    for (size_t bit = 0; bit < 48; bit++) {
        uint8_t block[16] = {8, 0xfe, 0xfd, 0xfc, 1, 2, 3};
        block[1 + bit / 8] ^= (uint8_t)(1 << bit % 8);
        cr_assert_not(rfc3211_check(span_of(block, sizeof block), ANY_CEK_SIZE));
    }
}
