/* Finds where a BER value ends as its bytes are pushed, by its lengths alone. It checks nothing. */
#pragma once

#include "core/ber/header.h"

/* Zeroed, it is at the start of a value. */
typedef struct {
    uint64_t left;     /* of the contents that are being passed */
    uint64_t unclosed; /* indefinite lengths that wait for their end-of-contents */
    bool has_begun;
    uint8_t held[HEADER_READ_MAX];
    size_t held_size;
    uint8_t last[40]; /* of the bytes so far, after zeros if there are fewer */
} Extent;

/* Moves the bytes that belong to the value off the front of rest, and returns them. After a header
 * that cannot be read, all bytes do. */
Span extent_take(Extent *extent, Span *rest);

/* At least this many more bytes belong to it; 0 once it is whole. */
static inline uint64_t extent_needs(const Extent *extent) {
    return extent->left ? extent->left : !extent->has_begun || extent->unclosed;
}
