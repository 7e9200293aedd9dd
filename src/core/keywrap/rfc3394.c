/* The AES key wrap (RFC 3394), which RFC 3657 also uses with Camellia, and RFC 5649 extends to keys
 * of any size. */
#include "core/keywrap/keywrap.h"

enum { WORD = 8, ROUNDS = 6 };

static const uint8_t initial_value[WORD] = {0xa6, 0xa6, 0xa6, 0xa6, 0xa6, 0xa6, 0xa6, 0xa6};

static void xor_step_number(uint8_t *a, size_t step) {
    for (size_t i = WORD; step; step >>= 8)
        a[--i] ^= (uint8_t)step;
}

/* Sections 2.2.1 and 2.2.2, in place on A followed by count words of R. */
static bool run(uint8_t *words, size_t count, const CipherKey *kek, Direction direction,
                Error *error) {
    uint8_t block[2 * WORD];
    memcpy(block, words, WORD);
    Cipher *cbc = cipher_new(kek, direction, error);
    bool ok = cbc != NULL;
    for (size_t done = 0; ok && done < ROUNDS * count; done++) {
        size_t step = direction == ENCRYPT ? done + 1 : ROUNDS * count - done;
        uint8_t *r = words + WORD * (1 + (step - 1) % count);
        memcpy(block + WORD, r, WORD);
        if (direction == DECRYPT)
            xor_step_number(block, step);
        ok = ecb_run(cbc, block, span_of(block, sizeof block), error);
        if (direction == ENCRYPT)
            xor_step_number(block, step);
        memcpy(r, block + WORD, WORD);
    }
    memcpy(words, block, WORD);
    cipher_free(cbc);
    wipe(block, sizeof block);
    return ok;
}

static bool rfc3394_format(FormattedKey *key, const Wrapping *with, Span cek, Error *error) {
    (void)with;
    if (cek.size / WORD < 2 || cek.size % WORD)
        return FAIL(error, CMSENV_USAGE,
                    "this key wrap takes a CEK of 16, 24, 32 or more bytes in steps of 8, not %zu",
                    cek.size);
    memcpy(key->bytes, initial_value, WORD);
    span_copy(key->bytes + WORD, cek);
    key->size = WORD + cek.size;
    return true;
}

static bool rfc3394_encrypt(FormattedKey *key, const Wrapping *with, Error *error) {
    return run(key->bytes, key->size / WORD - 1, &with->kek, ENCRYPT, error);
}

Mask rfc3394_check(const uint8_t *word) {
    return mask_same_bytes(word, initial_value, WORD);
}

static bool rfc3394_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error) {
    if (wrapped.size / WORD < 3 || wrapped.size % WORD ||
        !mask_size_fits(with->sizes, wrapped.size - WORD))
        return fail_unwrap(error);
    uint8_t words[WRAPPED_MAX];
    span_copy(words, wrapped);
    bool ok = run(words, wrapped.size / WORD - 1, &with->kek, DECRYPT, error) &&
              (rfc3394_check(words) || fail_unwrap(error));
    if (ok)
        secret_set(cek, span_of(words + WORD, wrapped.size - WORD));
    wipe(words, sizeof words);
    return ok;
}

static const uint8_t padded_initial_value[] = {0xa6, 0x59, 0x59, 0xa6, 0, 0, 0};

/* RFC 5649, 4.1 and 4.2: a single word of key takes one operation of the cipher. */
static bool run_padded(uint8_t *words, size_t count, const CipherKey *kek, Direction direction,
                       Error *error) {
    if (count > 1)
        return run(words, count, kek, direction, error);
    Cipher *cbc = cipher_new(kek, direction, error);
    bool ok = cbc && ecb_run(cbc, words, span_of(words, 2 * (size_t)WORD), error);
    cipher_free(cbc);
    return ok;
}

static bool rfc5649_format(FormattedKey *key, const Wrapping *with, Span cek, Error *error) {
    (void)with, (void)error;
    *key = (FormattedKey){.size = WORD + (cek.size + WORD - 1) / WORD * WORD};
    memcpy(key->bytes, padded_initial_value, sizeof padded_initial_value);
    key->bytes[WORD - 1] = (uint8_t)cek.size;
    span_copy(key->bytes + WORD, cek);
    return true;
}

static bool rfc5649_encrypt(FormattedKey *key, const Wrapping *with, Error *error) {
    return run_padded(key->bytes, key->size / WORD - 1, &with->kek, ENCRYPT, error);
}

/* RFC 5649, 3. The size has four bytes there, of which a CEK needs the last. */
Mask rfc5649_check(Span words, KeySizes sizes) {
    size_t size = words.data[WORD - 1], room = words.size - WORD;
    Mask good = mask_same_bytes(words.data, padded_initial_value, sizeof padded_initial_value) &
                mask_size_fits(sizes, size) & ~mask_less(room, size) & mask_less(room, size + WORD);
    for (size_t i = room - WORD; i < room; i++)
        good &= mask_less(i, size) | mask_zero(words.data[WORD + i]);
    return good;
}

static bool rfc5649_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error) {
    if (wrapped.size / WORD < 2 || wrapped.size % WORD || wrapped.size > WRAPPED_MAX)
        return fail_unwrap(error);
    uint8_t words[WRAPPED_MAX];
    span_copy(words, wrapped);
    bool ok = run_padded(words, wrapped.size / WORD - 1, &with->kek, DECRYPT, error) &&
              (rfc5649_check(span_of(words, wrapped.size), with->sizes) || fail_unwrap(error));
    if (ok)
        secret_set(cek, span_of(words + WORD, words[WORD - 1]));
    wipe(words, sizeof words);
    return ok;
}

const WrapSteps rfc3394 = {rfc3394_format, rfc3394_encrypt, rfc3394_unwrap};

const WrapSteps rfc5649 = {rfc5649_format, rfc5649_encrypt, rfc5649_unwrap};
