/* What the layers share that hold one BER value, whose own lengths say where they end. */
#pragma once

#include "core/ber/extent.h"
#include "find/reading.h"

/* Opens the part for a value that starts so. If it is an envelope in a MIME part of another type,
 * then taking it is a guess; without the search, it is left alone. */
MUST_USE bool value_open(Part *part, const Layer *layer, Span start);

/* Hands on decoded bytes, and follows the value's lengths in them. */
MUST_USE static inline bool value_write(Part *part, Extent *extent, Span bytes) {
    extent_take(extent, &(Span){bytes.data, bytes.size});
    return part_write_child(part, bytes);
}
