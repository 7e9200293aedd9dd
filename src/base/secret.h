/* A key on the stack, and the sizes that one may have. Its owner wipes it. */
#pragma once

#include "base/constant_time.h"
#include "base/memory.h"

/* The count byte of RFC 3211 sets the upper bound, and 40-bit keys the lower. */
enum { CEK_MIN = 5, CEK_MAX = 255 };

typedef struct {
    uint8_t bytes[CEK_MAX + 1];
    size_t size;
} Secret;

typedef struct {
    uint16_t min, max;
    uint16_t step; /* a power of two */
} KeySizes;

#define ANY_CEK_SIZE ((KeySizes){CEK_MIN, CEK_MAX, 1})

static inline Mask mask_size_fits(KeySizes sizes, size_t size) {
    return ~mask_less(size, sizes.min) & ~mask_less(sizes.max, size) &
           mask_zero((size - sizes.min) & (sizes.step - 1));
}

static inline Span secret_span(const Secret *secret) {
    return span_of(secret->bytes, secret->size);
}

/* bytes must fit. */
static inline void secret_set(Secret *secret, Span bytes) {
    span_copy(secret->bytes, bytes);
    secret->size = bytes.size;
}

static inline void secret_wipe(Secret *secret) {
    wipe(secret, sizeof *secret);
}
