/* What tools/prove analyses. Each function calls the real code with every input of one size. */
#include "arbitrary.h"
#include "core/keywrap/keywrap.h"

#include <stdlib.h>

typedef void Proof(size_t size);
Proof prove_rfc3211, prove_rfc3394, prove_rfc5649, prove_cbc_padding, prove_pkcs1, prove_oaep,
    prove_header;

typedef bool Unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error);

static void check_unwrap(Unwrap *unwrap, CipherKind cipher, size_t iv_size, size_t size) {
    uint8_t *wrapped = arbitrary_bytes(size), *iv = arbitrary_bytes(iv_size);
    Wrapping with = {{cipher}, span_of(iv, iv_size), NULL, arbitrary_key_sizes()};
    Secret cek;
    Error error;
    if (unwrap(&cek, &with, span_of(wrapped, size), &error)) {
        Frama_C_show_each_success();
        must_hold(cek.size <= CEK_MAX);
    }
    free(wrapped);
    free(iv);
}

/* The byte at an index says how long the key after the prefix is. One that says more than was
 * decrypted is refused. */
static void check_count(Mask (*check)(Span, KeySizes), size_t size, size_t index, size_t prefix) {
    if (size < 16 || size % 8 || size - prefix >= UINT8_MAX)
        return;
    uint8_t *decrypted = arbitrary_bytes(size);
    decrypted[index] = (uint8_t)Frama_C_interval((int)(size - prefix) + 1, UINT8_MAX);
    must_hold(!check(span_of(decrypted, size), arbitrary_key_sizes()));
    free(decrypted);
}

void prove_rfc3211(size_t size) {
    size_t iv_size = 8 * (size_t)Frama_C_interval_split(0, 2);
    check_unwrap(rfc3211.unwrap, Frama_C_interval_split(0, 1) ? CIPHER_AES : CIPHER_DES3, iv_size,
                 size);
    check_count(rfc3211_check, size, 0, 4);
}

void prove_rfc3394(size_t size) {
    check_unwrap(rfc3394.unwrap, CIPHER_AES, 0, size);
}

void prove_rfc5649(size_t size) {
    check_unwrap(rfc5649.unwrap, CIPHER_AES, 0, size);
    check_count(rfc5649_check, size, 7, 8);
}

/* What is kept is shorter than the block. The last byte's values fall into three cases. */
void prove_cbc_padding(size_t size) {
    const int bounds[] = {0, 1, (int)size + 1, UINT8_MAX + 1};
    int which = Frama_C_interval_split(0, 2);
    uint8_t *block = arbitrary_bytes(size);
    size_t kept;
    block[size - 1] = (uint8_t)Frama_C_interval(bounds[which], bounds[which + 1] - 1);
    if (cbc_unpad(&kept, span_of(block, size)))
        Frama_C_show_each_success();
    must_hold(kept < size);
    free(block);
}

/* The most that a CEK may have, for each kind of cipher. */
static KeySizes some_key_sizes(void) {
    static const uint16_t most[] = {5, 8, 10, 16, 24, 32, 56, 128, CEK_MAX};
    KeySizes sizes = arbitrary_key_sizes();
    sizes.max = most[Frama_C_interval_split(0, COUNT_OF(most) - 1)];
    return sizes;
}

void prove_pkcs1(size_t size) {
    uint8_t *encoded = arbitrary_bytes(size);
    Candidate out = {.good = 0 - (Mask)Frama_C_interval(0, 1)};
    pkcs1_unpad(&out, span_of(encoded, size), some_key_sizes());
    Frama_C_show_each_success();
    free(encoded);
}

void prove_oaep(size_t size) {
    uint8_t *encoded = arbitrary_bytes(size);
    Candidate out = {.good = 0 - (Mask)Frama_C_interval(0, 1)};
    Oaep oaep = {.hash = (HashKind)Frama_C_interval_split(HASH_SHA1, HASH_SHA512)};
    Error error;
    if (oaep_unpad(&out, (Output){encoded, size}, &oaep, some_key_sizes(), &error))
        Frama_C_show_each_success();
    free(encoded);
}

/* A header that is accepted lies within the input. */
void prove_header(size_t size) {
    uint8_t *bytes = arbitrary_bytes(size);
    Header header;
    if (!header_read(&header, span_of(bytes, size))) {
        Frama_C_show_each_success();
        must_hold(header.size >= 2 && header.size <= size && header.size <= HEADER_READ_MAX);
    }
    free(bytes);
}

#ifdef PROOF
int main(void) {
    PROOF(STEP * (size_t)Frama_C_interval_split(LEAST / STEP, MOST / STEP));
}
#endif
