/* Comparisons whose time and memory accesses do not depend on their operands. */
#pragma once

#include "base/span.h"

/* All ones for true, and zero for false. */
typedef size_t Mask;

#define MASK_TRUE SIZE_MAX

static inline Mask mask_of_top_bit(size_t value) {
    Mask mask = 0 - (value >> (sizeof value * 8 - 1));
    /* Hides from the compiler that there are two values only, which it could turn into a branch. */
    __asm__("" : "+r"(mask));
    return mask;
}

static inline Mask mask_zero(size_t value) {
    return mask_of_top_bit(~value & (value - 1));
}

static inline Mask mask_equal(size_t a, size_t b) {
    return mask_zero(a ^ b);
}

/* Both operands must be below SIZE_MAX / 2. */
static inline Mask mask_less(size_t a, size_t b) {
    return mask_of_top_bit(a - b);
}

static inline size_t mask_select(Mask mask, size_t yes, size_t no) {
    return (mask & yes) | (~mask & no);
}

static inline Mask mask_same_bytes(const uint8_t *a, const uint8_t *b, size_t size) {
    size_t difference = 0;
    for (size_t i = 0; i < size; i++)
        difference |= (size_t)(a[i] ^ b[i]);
    return mask_zero(difference);
}

/* Copies in to out if the mask is true. */
static inline void mask_copy(Mask mask, uint8_t *out, const uint8_t *in, size_t size) {
    for (size_t i = 0; i < size; i++)
        out[i] = (uint8_t)mask_select(mask, in[i], out[i]);
}
