/* CBC mode, for a cipher that is only given as a function of one block. */
#pragma once

#include "core/crypto/primitives.h"

typedef struct Chained Chained;
typedef bool BlockFunction(Chained *cbc, uint8_t *out, const uint8_t *in);

/* An implementation puts this first in its own state. */
struct Chained {
    Cipher base;
    BlockFunction *function;
};

Chained chained(CipherKind cipher, Direction direction, BlockFunction *function);

static inline void exclusive_or(uint8_t *out, const uint8_t *in, size_t size) {
    for (size_t i = 0; i < size; i++)
        out[i] ^= in[i];
}
