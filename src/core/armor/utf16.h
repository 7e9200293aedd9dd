/* A filter that drops a byte-order mark, and turns UTF-16 into UTF-8. Other bytes pass unchanged.
 */
#pragma once

#include "base/lookahead.h"
#include "base/sink.h"
#include "core/armor/sniff.h"

/* The caller zeroes it, and sets the first two fields. */
typedef struct {
    Sink out;
    Error *error;
    Utf16 form; /* known before anything is written to out */
    bool has_started;
    Lookahead lookahead;
} Utf16Filter;

MUST_USE bool utf16_filter_write(Utf16Filter *filter, Span bytes);
MUST_USE bool utf16_filter_finish(Utf16Filter *filter);
