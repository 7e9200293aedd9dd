/* CBC mode, for a cipher that is only given as a function of one block. */
#include "core/crypto/crypto.h"

static bool run(Cipher *base, uint8_t *iv, uint8_t *out, Span in) {
    Chained *cbc = (Chained *)base;
    size_t size = base->block_size;
    uint8_t block[BLOCK_MAX] = {0};
    bool ok = true;
    for (; ok && in.size; out += size) {
        span_copy(block, span_take(&in, size));
        if (base->direction == ENCRYPT) {
            exclusive_or(block, iv, size);
            ok = cbc->function(cbc, out, block);
            memcpy(iv, out, size);
        } else {
            ok = cbc->function(cbc, out, block);
            exclusive_or(out, iv, size);
            memcpy(iv, block, size);
        }
    }
    wipe(block, sizeof block);
    return ok;
}

Chained chained(CipherKind cipher, Direction direction, BlockFunction *function) {
    return (Chained){{run, direction, cipher_block_size(cipher)}, function};
}
