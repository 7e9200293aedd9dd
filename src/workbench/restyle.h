/* Re-frames a DER message in other forms of BER, with the same meaning. */
#pragma once

#include "base/buffer.h"

/* A style is any combination of these. */
enum {
    STYLE_INDEFINITE = 1,
    STYLE_LONG_LENGTHS = 2,
    STYLE_SPLIT_STRINGS = 4,
    STYLE_CHUNKS = 8,
    STYLE_NESTED_CHUNKS = 16
};

void add_restyled(Buffer *out, Span der, unsigned style);
