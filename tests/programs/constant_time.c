/* Runs under Valgrind. Secrets are marked undefined, so a branch or an address that depends on one
 * is an error. Only the verdicts are marked defined again. */
#include "core/keywrap/keywrap.h"

#include <stdio.h>
#include <valgrind/memcheck.h>

static int failures;

static Span secret(uint8_t *bytes, size_t size) {
    (void)VALGRIND_MAKE_MEM_UNDEFINED(bytes, size);
    return span_of(bytes, size);
}

static void expect(const char *name, Mask verdict, bool good) {
    (void)VALGRIND_MAKE_MEM_DEFINED(&verdict, sizeof verdict);
    if (verdict != (good ? MASK_TRUE : 0) || VALGRIND_COUNT_ERRORS) {
        (void)fprintf(stderr, "%s: a wrong verdict, or it depends on a secret\n", name);
        failures++;
    }
}

static void check_wraps(bool good) {
    uint8_t block[32] = {16, 0xfe, 0xfd, good ? 0xfc : 0, 1, 2, 3};
    expect("RFC 3211", rfc3211_check(secret(block, sizeof block), (KeySizes){16, 24, 8}), good);
    uint8_t word[8] = {0xa6, 0xa6, 0xa6, 0xa6, 0xa6, 0xa6, 0xa6, good ? 0xa6 : 0};
    expect("RFC 3394", rfc3394_check(secret(word, sizeof word).data), good);
    for (CipherKind cipher = CIPHER_DES3; cipher <= CIPHER_RC2; cipher++) {
        uint8_t key[32] = {16}, digest[8] = {!good};
        Wrapping with = {.kek.cipher = cipher, .sizes = ANY_CEK_SIZE};
        expect("RFC 3217",
               rfc3217_check(span_first(secret(key, sizeof key), 24),
                             secret(digest, sizeof digest).data, &with),
               good);
    }
}

static void check_paddings(bool good) {
    size_t size;
    uint8_t block[8] = {9, 9, 9, 9, 9, good ? 3 : 2, 3, 3};
    expect("CBC", cbc_unpad(&size, secret(block, sizeof block)), good);

    uint8_t encoded[256];
    memset(encoded, 2, sizeof encoded);
    encoded[0] = !good;
    encoded[sizeof encoded - 17] = 0;
    Candidate candidate = {0};
    pkcs1_unpad(&candidate, secret(encoded, sizeof encoded), ANY_CEK_SIZE);
    expect("PKCS #1 v1.5", candidate.good, good);

    Oaep oaep = {HASH_SHA256, HASH_SHA1};
    Error error;
    candidate = (Candidate){0};
    failures += !oaep_pad((Output){encoded, sizeof encoded}, &oaep,
                          SPAN_LITERAL("sixteen byte CEK"), &(Random){0}, &error);
    encoded[100] ^= !good;
    secret(encoded, sizeof encoded);
    failures +=
        !oaep_unpad(&candidate, (Output){encoded, sizeof encoded}, &oaep, ANY_CEK_SIZE, &error);
    expect("OAEP", candidate.good, good);
}

int main(void) {
    for (int good = 0; good <= 1; good++) {
        check_wraps(good);
        check_paddings(good);
    }
    (void)fputs("One report must follow, to show that Valgrind is watching:\n", stderr);
    static volatile uint8_t table[256];
    uint8_t index = 1;
    table[secret(&index, 1).data[0]] = 1;
    return failures || VALGRIND_COUNT_ERRORS != 1 || !table[1];
}
