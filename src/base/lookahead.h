/* Lets a filter see some bytes ahead, however its input is split. */
#pragma once

#include "base/error.h"

enum { LOOKAHEAD_MAX = 256 };

/* Takes what it can off the front of rest, and leaves fewer than LOOKAHEAD_MAX bytes. Those come
 * again, with more behind them. at_end says that no more will come. */
typedef bool LookaheadStep(void *context, Span *rest, bool at_end);

/* Zeroed, it holds nothing. */
typedef struct {
    uint8_t held[2 * LOOKAHEAD_MAX];
    size_t size;
} Lookahead;

MUST_USE bool lookahead_write(Lookahead *lookahead, Span bytes, LookaheadStep *step, void *context);
MUST_USE bool lookahead_finish(Lookahead *lookahead, LookaheadStep *step, void *context);
