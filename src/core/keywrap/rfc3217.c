/* The Triple-DES and RC2 key wraps (RFC 3217). */
#include "core/keywrap/keywrap.h"

enum { BLOCK = 8, CHECKSUM_SIZE = 8, DES3_KEY_SIZE = 24 };

static const uint8_t outer_iv[BLOCK] = {0x4a, 0xdd, 0xa2, 0x2c, 0x79, 0xe8, 0x21, 0x05};

static void reverse(uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size / 2; i++) {
        uint8_t byte = bytes[i];
        bytes[i] = bytes[size - 1 - i];
        bytes[size - 1 - i] = byte;
    }
}

static bool run_in_place(Cipher *cbc, const uint8_t *first_iv, Output bytes, Error *error) {
    uint8_t iv[BLOCK];
    memcpy(iv, first_iv, BLOCK);
    return cipher_run(cbc, iv, bytes.data, span_of(bytes.data, bytes.size), error);
}

/* Section 3.1: an IV, the key and its checksum. */
static bool rfc3217_format(FormattedKey *key, const Wrapping *with, Span cek, Error *error) {
    if (cek.size != DES3_KEY_SIZE)
        return FAIL(error, CMSENV_USAGE, "the Triple-DES key wrap takes a 24-byte CEK, not %zu",
                    cek.size);
    uint8_t *own = key->bytes + BLOCK;
    key->size = BLOCK + DES3_KEY_SIZE + CHECKSUM_SIZE;
    span_copy(own, cek);
    des_set_parity(own, cek.size);
    return hash_parts(own + cek.size, HASH_SHA1, &(Span){own, cek.size}, 1, error) &&
           random_fill(with->random, key->bytes, BLOCK, error);
}

static bool rfc3217_encrypt(FormattedKey *key, const Wrapping *with, Error *error) {
    Cipher *cbc = cipher_new(&with->kek, ENCRYPT, error);
    bool ok = cbc &&
              run_in_place(cbc, key->bytes, (Output){key->bytes + BLOCK, key->size - BLOCK}, error);
    reverse(key->bytes, key->size);
    ok = ok && run_in_place(cbc, outer_iv, (Output){key->bytes, key->size}, error);
    cipher_free(cbc);
    return ok;
}

Mask rfc3217_check(Span checked, const uint8_t *digest, const Wrapping *with) {
    Mask good = mask_same_bytes(checked.data + checked.size, digest, CHECKSUM_SIZE);
    if (with->kek.cipher == CIPHER_RC2) {
        /* Section 4.2: a count, the CEK, and under a block of padding. */
        size_t count = checked.data[0];
        return good & mask_size_fits(with->sizes, count) & mask_less(count, checked.size) &
               mask_less(checked.size, 1 + count + BLOCK);
    }
    /* Section 3.2 also checks parity, but some writers never set it, and the checksum has proved
     * the key already. */
    return good & mask_size_fits(with->sizes, checked.size);
}

/* Sections 3.2 and 4.2. */
static bool rfc3217_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error) {
    if (wrapped.size / BLOCK < 3 || wrapped.size % BLOCK || wrapped.size > WRAPPED_MAX)
        return fail_unwrap(error);
    uint8_t temp[WRAPPED_MAX], digest[HASH_MAX];
    span_copy(temp, wrapped);
    Span checked = span_of(temp + BLOCK, wrapped.size - BLOCK - CHECKSUM_SIZE);
    Cipher *cbc = cipher_new(&with->kek, DECRYPT, error);
    bool ok = cbc && run_in_place(cbc, outer_iv, (Output){temp, wrapped.size}, error);
    reverse(temp, wrapped.size);
    ok = ok && run_in_place(cbc, temp, (Output){temp + BLOCK, wrapped.size - BLOCK}, error) &&
         hash_parts(digest, HASH_SHA1, &checked, 1, error) &&
         (rfc3217_check(checked, digest, with) || fail_unwrap(error));
    if (ok)
        secret_set(cek, with->kek.cipher == CIPHER_RC2 ? span_of(checked.data + 1, checked.data[0])
                                                       : checked);
    cipher_free(cbc);
    wipe(temp, sizeof temp);
    wipe(digest, sizeof digest);
    return ok;
}

const WrapSteps rfc3217 = {rfc3217_format, rfc3217_encrypt, rfc3217_unwrap};
