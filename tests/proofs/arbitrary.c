/* The arbitrary values, and stand-ins for what the proved code calls. Each stand-in checks its
 * arguments, and then gives any output or fails. */
#include "arbitrary.h"

#include "core/crypto/crypto.h"

#include <stdlib.h>

void must_hold(bool condition) {
    //@ assert condition != 0;
    (void)condition;
}

void must_be_readable(Span bytes) {
    //@ assert \valid_read(bytes.data + (0 .. bytes.size - 1));
    //@ assert \initialized(bytes.data + (0 .. bytes.size - 1));
    (void)bytes;
}

static bool fill(uint8_t *out, size_t size) {
    if (size)
        Frama_C_make_unknown((char *)out, size);
    return Frama_C_interval(0, 1);
}

uint8_t *arbitrary_bytes(size_t size) {
    uint8_t *bytes = malloc(size);
    fill(bytes, size);
    return bytes;
}

KeySizes arbitrary_key_sizes(void) {
    return (KeySizes){(uint16_t)Frama_C_interval(CEK_MIN, CEK_MAX),
                      (uint16_t)Frama_C_interval(CEK_MIN, CEK_MAX),
                      (uint16_t)(1 << Frama_C_interval(0, 7))};
}

Cipher *cipher_new(const CipherKey *key, Direction direction, Error *error) {
    static Cipher cbc;
    (void)error;
    cbc = (Cipher){.direction = direction, .block_size = cipher_block_size(key->cipher)};
    return Frama_C_interval(0, 1) ? &cbc : NULL;
}

void cipher_free(Cipher *cbc) {
    (void)cbc;
}

bool ecb_run(Cipher *cbc, uint8_t *out, Span in, Error *error) {
    (void)error;
    must_hold(in.size % cbc->block_size == 0);
    must_be_readable(in);
    return fill(out, in.size);
}

bool cipher_run(Cipher *cbc, uint8_t *iv, uint8_t *out, Span in, Error *error) {
    must_be_readable(span_of(iv, cbc->block_size));
    fill(iv, cbc->block_size);
    return ecb_run(cbc, out, in, error);
}

bool hash_parts(uint8_t *out, HashKind hash, const Span *parts, size_t count, Error *error) {
    (void)parts, (void)count, (void)error;
    return fill(out, hash_size(hash));
}

bool kdf_derive(Output out, Kdf kdf, Span secret, Span info, Error *error) {
    (void)kdf, (void)info, (void)error;
    must_be_readable(secret);
    return fill(out.data, out.size);
}

void wipe(void *memory, size_t size) {
    memset(memory, 0, size);
}

void error_set(Error *error, cmsenv_status status, const char *format, ...) {
    (void)format;
    error->status = status;
}

void trace_bytes(cmsenv_writer trace, const char *name, Span bytes) {
    (void)trace, (void)name;
    must_be_readable(bytes);
}

void trace_text(cmsenv_writer trace, const char *name, const char *text) {
    (void)trace, (void)name, (void)text;
}
