/* Each wrap unwraps. RFC 3211's check and the CBC and v1.5 unpadding match plain versions. The
 * first byte picks the cipher and the sizes to accept. */
#include "core/keywrap/keywrap.h"
#include "target.h"
#include "workbench/case.h"

typedef bool Unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error);

static const Random system_random;

static void check_wrap(const Wrapping *with, Span data, ObjectId wrap, Unwrap *unwrap) {
    Secret cek;
    Error error;
    Buffer wrapped = {0};
    REQUIRE(unwrap(&cek, with, data, &error) ? mask_size_fits(with->sizes, cek.size) != 0
                                             : error.status == CMSENV_DENIED);
    if (wrap && mask_size_fits(with->sizes, data.size) &&
        key_wrap(&wrapped, wrap, with, data, &error)) {
        Secret expected;
        secret_set(&expected, data);
        if (wrap == OID_TDES_WRAP)
            des_set_parity(expected.bytes, expected.size);
        REQUIRE(unwrap(&cek, with, buffer_span(&wrapped), &error) &&
                span_equal(secret_span(&cek), secret_span(&expected)));
    }
    buffer_free(&wrapped);
}

/* Encrypts the input as if it were the formatted CEK, so that the fuzzer controls what is checked.
 */
static void check_formatted(const Wrapping *with, Span block) {
    uint8_t wrapped[1024], iv[BLOCK_MAX];
    block = span_first(block, smaller(block.size, sizeof wrapped) / with->iv.size * with->iv.size);
    if (block.size < 2 * with->iv.size)
        return;
    Error error;
    Secret cek;
    Cipher *cbc = cipher_new(&with->kek, ENCRYPT, &error);
    span_copy(iv, with->iv);
    REQUIRE(cipher_run(cbc, iv, wrapped, block, &error) &&
            cipher_run(cbc, iv, wrapped, span_of(wrapped, block.size), &error));
    cipher_free(cbc);
    const uint8_t *b = block.data;
    bool valid = b[0] >= with->sizes.min && b[0] <= with->sizes.max && b[0] + 4U <= block.size &&
                 (b[1] ^ b[4]) == 0xff && (b[2] ^ b[5]) == 0xff && (b[3] ^ b[6]) == 0xff;
    REQUIRE(rfc3211.unwrap(&cek, with, span_of(wrapped, block.size), &error) == valid);
    REQUIRE(!valid || span_equal(secret_span(&cek), span_of(b + 4, b[0])));
}

static void check_pkcs1(Span encoded, KeySizes sizes) {
    const uint8_t *zero = memchr(encoded.data + 2, 0, encoded.size - 2);
    Span cek = zero ? span_after(encoded, (size_t)(zero - encoded.data) + 1) : NO_SPAN;
    bool valid = encoded.data[0] == 0 && encoded.data[1] == 2 && zero &&
                 zero - encoded.data >= 10 && cek.size >= sizes.min && cek.size <= sizes.max;
    Candidate candidate = {0};
    pkcs1_unpad(&candidate, encoded, sizes);
    REQUIRE(candidate.good == (valid ? MASK_TRUE : 0) &&
            (!valid || span_equal(secret_span(&candidate.cek), cek)));
}

static void check_oaep(Span data, KeySizes sizes) {
    uint8_t encoded[256];
    Oaep oaep = {HASH_SHA1 + data.size % 5, HASH_SHA1 + data.size % 3, span_first(data, 3)};
    Candidate candidate = {0};
    Error error;
    span_copy(encoded, span_first(data, sizeof encoded));
    REQUIRE(oaep_unpad(&candidate, (Output){encoded, smaller(data.size, sizeof encoded)}, &oaep,
                       sizes, &error) &&
            !candidate.good);
    if (!oaep_pad((Output){encoded, sizeof encoded}, &oaep, data, &system_random, &error))
        return;
    REQUIRE(oaep_unpad(&candidate, (Output){encoded, sizeof encoded}, &oaep, sizes, &error));
    REQUIRE(candidate.good == mask_size_fits(sizes, data.size));
    REQUIRE(!candidate.good || span_equal(secret_span(&candidate.cek), data));
}

static void check_cbc_padding(Span block) {
    size_t count = block.data[block.size - 1], size;
    bool valid = count >= 1 && count <= block.size;
    for (size_t i = 1; valid && i <= count; i++)
        valid = block.data[block.size - i] == count;
    REQUIRE(cbc_unpad(&size, block) == (valid ? MASK_TRUE : 0) &&
            size == (valid ? block.size - count : 0));
}

void fuzz(Span input) {
    static const CipherKind ciphers[] = {CIPHER_AES, CIPHER_CAMELLIA, CIPHER_DES3, CIPHER_RC2};
    static const KeySizes sizes[] = {{CEK_MIN, CEK_MAX, 1}, {16, 16, 1}, {24, 24, 1}, {5, 128, 1}};
    if (input.size == 0)
        return;
    uint8_t choice = span_take(&input, 1).data[0];
    CipherKind cipher =
        library_is_present(cipher_library(ciphers[choice % 4])) ? ciphers[choice % 4] : CIPHER_DES3;
    size_t block = cipher_block_size(cipher);
    Wrapping with = {{cipher, span_first(TEST_KEK, choice & 4 ? 16 : 24), 64},
                     span_first(TEST_KEK, block),
                     &system_random,
                     sizes[choice >> 3 & 3]};
    check_wrap(&with, input, OID_AES128_CBC, rfc3211.unwrap);
    check_formatted(&with, input);
    if (block == 16)
        check_wrap(&with, input, OID_AES128_WRAP, rfc3394.unwrap);
    else
        check_wrap(&with, input, cipher == CIPHER_DES3 ? OID_TDES_WRAP : OID_UNKNOWN,
                   rfc3217.unwrap);
    check_oaep(input, with.sizes);
    if (input.size >= block) {
        check_pkcs1(input, with.sizes);
        check_cbc_padding(span_first(input, block));
    }
}
