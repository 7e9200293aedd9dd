/* The key wrap of password recipients, which works with any cipher in CBC mode (RFC 3211). */
#include "keywrap/wrapping.h"

enum { CHECK_SIZE = 3, PREFIX_SIZE = 1 + CHECK_SIZE };

static size_t wrapped_size(size_t cek_size, size_t block_size) {
    size_t blocks = (PREFIX_SIZE + cek_size + block_size - 1) / block_size;
    return (blocks < 2 ? 2 : blocks) * block_size;
}

/* Section 2.3.1. */
bool rfc3211_wrap(Buffer *out, const Wrapping *with, Span cek, Error *error) {
    uint8_t block[WRAPPED_MAX], iv[BLOCK_MAX];
    Span formatted = span_of(block, wrapped_size(cek.size, with->iv.size));
    size_t used = PREFIX_SIZE + cek.size;
    block[0] = (uint8_t)cek.size;
    for (size_t i = 0; i < CHECK_SIZE; i++)
        block[1 + i] = (uint8_t)~cek.data[i];
    span_copy(block + PREFIX_SIZE, cek);
    span_copy(iv, with->iv);

    /* The second pass goes on with the IV that the first one left. */
    Cbc *cbc = cbc_new(&with->kek, ENCRYPT, error);
    bool ok = cbc && random_fill(with->random, block + used, formatted.size - used, error) &&
              cbc_run(cbc, iv, block, formatted, error) &&
              cbc_run(cbc, iv, block, formatted, error);
    if (ok)
        buffer_add(out, formatted);
    cbc_free(cbc);
    wipe(block, sizeof block);
    return ok && buffer_check(out, error);
}

Mask rfc3211_check(Span block, KeySizes sizes) {
    size_t count = block.data[0], check = 0xff;
    for (size_t i = 0; i < CHECK_SIZE; i++)
        check &= (size_t)(block.data[1 + i] ^ block.data[PREFIX_SIZE + i]);
    return mask_equal(check, 0xff) & mask_size_fits(sizes, count) & ~mask_less(count, CEK_MIN) &
           ~mask_less(block.size - PREFIX_SIZE, count);
}

/* Section 2.3.2. */
bool rfc3211_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error) {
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
    Cbc *cbc = cbc_new(&with->kek, DECRYPT, error);
    bool ok =
        cbc && cbc_run(cbc, iv, last, ending, error) && cbc_run(cbc, last, block, outer, error);
    span_copy(iv, with->iv);
    ok = ok && cbc_run(cbc, iv, block, inner, error) &&
         (rfc3211_check(inner, with->sizes) || fail_unwrap(error));
    if (ok)
        secret_set(cek, span_of(block + PREFIX_SIZE, block[0]));
    cbc_free(cbc);
    wipe(block, sizeof block);
    return ok;
}
