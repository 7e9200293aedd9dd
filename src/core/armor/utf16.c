/* A filter that drops a byte-order mark, and turns UTF-16 into UTF-8. Other bytes pass unchanged.
 */
#include "core/armor/armor.h"

static bool convert(Utf16Filter *filter, Span *rest, bool at_end) {
    enum { SURROGATE_PAIR = 4 };
    size_t least = at_end ? 1 : SURROGATE_PAIR;
    uint8_t text[1024];
    bool ok = true;
    while (ok && rest->size >= least) {
        size_t size = 0;
        while (rest->size >= least && size + UTF8_MAX <= sizeof text)
            size += utf8_write(text + size, utf16_take(rest, filter->form == UTF16_BIG));
        ok = sink_write(filter->out, span_of(text, size), filter->error);
    }
    wipe(text, sizeof text); /* it may be a key file's */
    return ok;
}

static bool step(void *context, Span *rest, bool at_end) {
    Utf16Filter *filter = context;
    if (!filter->has_started) {
        if (rest->size < SNIFF_SIZE && !at_end)
            return true;
        size_t mark_size;
        filter->has_started = true;
        filter->form = sniff_utf16(*rest, &mark_size);
        span_take(rest, span_starts_with(*rest, UTF8_MARK) ? UTF8_MARK.size : mark_size);
    }
    return filter->form ? convert(filter, rest, at_end)
                        : sink_write(filter->out, span_take(rest, SIZE_MAX), filter->error);
}

bool utf16_filter_write(Utf16Filter *filter, Span bytes) {
    return lookahead_write(&filter->lookahead, bytes, step, filter);
}

bool utf16_filter_finish(Utf16Filter *filter) {
    return lookahead_finish(&filter->lookahead, step, filter);
}
