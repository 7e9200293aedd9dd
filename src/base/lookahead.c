/* Lets a filter see some bytes ahead, however its input is split. */
#include "base/base.h"

bool lookahead_write(Lookahead *lookahead, Span bytes, LookaheadStep *step, void *context) {
    while (lookahead->size && bytes.size) {
        Span added = span_first(bytes, sizeof lookahead->held - lookahead->size);
        span_copy(lookahead->held + lookahead->size, added);
        Span rest = span_of(lookahead->held, lookahead->size + added.size);
        if (!step(context, &rest, false))
            return false;
        /* Once the old bytes are taken, the step can work on the caller's without a copy. */
        bool caught_up = rest.size <= added.size;
        lookahead->size = caught_up ? 0 : rest.size;
        memmove(lookahead->held, rest.data, lookahead->size);
        span_take(&bytes, added.size - (caught_up ? rest.size : 0));
    }
    if (bytes.size == 0)
        return true;
    if (!step(context, &bytes, false))
        return false;
    span_copy(lookahead->held, bytes);
    lookahead->size = bytes.size;
    return true;
}

bool lookahead_finish(Lookahead *lookahead, LookaheadStep *step, void *context) {
    Span rest = span_of(lookahead->held, lookahead->size);
    lookahead->size = 0;
    return step(context, &rest, true);
}
