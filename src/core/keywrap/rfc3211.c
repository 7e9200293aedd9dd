/* The key wrap of password recipients, which works with any cipher in CBC mode (RFC 3211). */
#include "core/keywrap/keywrap.h"

enum { PREFIX_SIZE = RFC3211_PREFIX_SIZE, CHECK_SIZE = PREFIX_SIZE - 1 };

size_t rfc3211_wrapped_size(size_t cek_size, size_t block_size) {
    size_t blocks = (PREFIX_SIZE + cek_size + block_size - 1) / block_size;
    return (blocks < 2 ? 2 : blocks) * block_size;
}

Rfc3211Parts rfc3211_parts(Span block) {
    Span rest = span_after(block, PREFIX_SIZE), cek = span_take(&rest, block.data[0]);
    return (Rfc3211Parts){span_of(block.data + 1, CHECK_SIZE), cek, rest};
}

static void trace_block(cmsenv_writer trace, Span block) {
    if (!trace.write)
        return;
    Rfc3211Parts parts = rfc3211_parts(block);
    trace_bytes(trace, "formatted CEK block", block);
    trace_bytes(trace, "  CEK byte count", span_first(block, 1));
    trace_bytes(trace, "  check value", parts.check);
    trace_bytes(trace, "  CEK", parts.cek);
    trace_bytes(trace, "  padding", parts.padding);
}

/* Unlike rfc3211_check(), this tells the parts of the check apart. */
static void trace_check(const Wrapping *with, Span block) {
    size_t count = block.data[0];
    bool fits = count >= CEK_MIN && count <= block.size - PREFIX_SIZE, is_complement = true;
    for (size_t i = 0; i < CHECK_SIZE; i++)
        is_complement &= (block.data[1 + i] ^ block.data[PREFIX_SIZE + i]) == 0xff;
    trace_block(with->trace, block);
    if (!fits || !mask_size_fits(with->sizes, count))
        trace_text(with->trace, "failed",
                   fits ? "the CEK byte count is no key size of the content cipher"
                        : "the CEK byte count is less than 5, or more than the block holds");
    if (!is_complement)
        trace_text(with->trace, "failed",
                   "the check value is not the complement of the first three bytes of the CEK");
}

static bool add_padding(Output room, const Wrapping *with, Error *error) {
    if (!with->padding.data)
        return random_fill(with->random, room.data, room.size, error);
    span_copy(room.data, span_first(with->padding, room.size));
    return with->padding.size == room.size ||
           FAIL(error, CMSENV_USAGE,
                OPTION "padding has %zu bytes, and this CEK and cipher need %zu",
                with->padding.size, room.size);
}

/* Section 2.3.1. */
static bool rfc3211_format(FormattedKey *key, const Wrapping *with, Span cek, Error *error) {
    size_t used = PREFIX_SIZE + cek.size;
    key->size = rfc3211_wrapped_size(cek.size, with->iv.size);
    key->bytes[0] = (uint8_t)cek.size;
    for (size_t i = 0; i < CHECK_SIZE; i++)
        key->bytes[1 + i] = (uint8_t)~cek.data[i];
    span_copy(key->bytes + PREFIX_SIZE, cek);
    return add_padding((Output){key->bytes + used, key->size - used}, with, error);
}

static bool rfc3211_encrypt(FormattedKey *key, const Wrapping *with, Error *error) {
    uint8_t iv[BLOCK_MAX];
    Span block = span_of(key->bytes, key->size);
    span_copy(iv, with->iv);
    Cipher *cbc = cipher_new(&with->kek, ENCRYPT, error);
    if (!cbc)
        return false;
    trace_bytes(with->trace, "IV", with->iv);
    trace_block(with->trace, block);
    /* The second pass goes on with the IV that the first one left. */
    bool ok = true;
    for (int pass = 1; ok && pass <= 2; pass++) {
        ok = cipher_run(cbc, iv, key->bytes, block, error);
        trace_bytes(with->trace, pass == 1 ? "first encryption pass" : "second encryption pass",
                    block);
    }
    cipher_free(cbc);
    return ok;
}

Mask rfc3211_check(Span block, KeySizes sizes) {
    size_t count = block.data[0], check = 0xff;
    for (size_t i = 0; i < CHECK_SIZE; i++)
        check &= (size_t)(block.data[1 + i] ^ block.data[PREFIX_SIZE + i]);
    return mask_equal(check, 0xff) & mask_size_fits(sizes, count) & ~mask_less(count, CEK_MIN) &
           ~mask_less(block.size - PREFIX_SIZE, count);
}

/* Section 2.3.2. */
static bool rfc3211_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error) {
    size_t block_size = cipher_block_size(with->kek.cipher);
    if (with->iv.size != block_size || wrapped.size < 2 * block_size || wrapped.size % block_size)
        return fail_unwrap(error);
    uint8_t block[WRAPPED_MAX], iv[BLOCK_MAX], last[BLOCK_MAX];
    /* A writer may pad further than it must, but no CEK reaches past the start. */
    Span outer = span_first(wrapped, sizeof block);
    Span inner = span_of(block, outer.size);

    /* The last block, decrypted with the one before it as IV, is the IV of the outer layer. */
    Span ending = span_after(wrapped, wrapped.size - 2 * block_size);
    span_copy(iv, span_take(&ending, block_size));
    Cipher *cbc = cipher_new(&with->kek, DECRYPT, error);
    bool ok = cbc && cipher_run(cbc, iv, last, ending, error) &&
              cipher_run(cbc, last, block, outer, error);
    if (ok) {
        trace_bytes(with->trace, "IV", with->iv);
        trace_bytes(with->trace, "second encryption pass", wrapped);
        trace_bytes(with->trace, "first encryption pass", inner);
    }
    span_copy(iv, with->iv);
    ok = ok && cipher_run(cbc, iv, block, inner, error);
    if (ok && with->trace.write)
        trace_check(with, inner);
    if (ok && with->seen) {
        span_copy(with->seen->bytes, inner);
        with->seen->size = inner.size;
    }
    ok = ok && (rfc3211_check(inner, with->sizes) || fail_unwrap(error));
    if (ok)
        secret_set(cek, span_of(block + PREFIX_SIZE, block[0]));
    cipher_free(cbc);
    wipe(block, sizeof block);
    return ok;
}

const WrapSteps rfc3211 = {rfc3211_format, rfc3211_encrypt, rfc3211_unwrap};
