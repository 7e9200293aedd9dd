/* Finds where a BER value ends as its bytes are pushed, by its lengths alone. It checks nothing. */
#include "core/ber/ber.h"

static void take_header_byte(Extent *extent, uint8_t byte) {
    Header header;
    extent->held[extent->held_size++] = byte;
    const char *problem = header_read(&header, span_of(extent->held, extent->held_size));
    if (problem == header_is_cut && extent->held_size < sizeof extent->held)
        return;
    extent->held_size = 0;
    extent->has_begun = true;
    if (problem)
        extent->left = UINT64_MAX;
    else if (header.length == INDEFINITE)
        extent->unclosed++;
    else if (header.tag == 0 && header.length == 0 && extent->unclosed)
        extent->unclosed--;
    else
        extent->left = header.length;
}

Span extent_take(Extent *extent, Span *rest) {
    Span all = *rest;
    while (rest->size && extent_needs(extent)) {
        if (extent->left)
            extent->left -= span_take(rest, extent->left).size;
        else
            take_header_byte(extent, span_take(rest, 1).data[0]);
    }
    Span taken = span_first(all, all.size - rest->size);
    size_t fresh = smaller(taken.size, sizeof extent->last), kept = sizeof extent->last - fresh;
    memmove(extent->last, extent->last + fresh, kept);
    span_copy(extent->last + kept, span_after(taken, taken.size - fresh));
    return taken;
}
