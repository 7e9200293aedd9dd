/* Remembers how base64 was laid out in lines, and writes other bytes in the same way. */
#pragma once

#include "base/spool.h"
#include "core/armor/decoder.h"

enum { LONGEST_SEPARATOR = 200 };

/* Zeroed, it has seen no line. */
typedef struct {
    uint64_t count;     /* of the lines that have ended */
    uint64_t widths[2]; /* of the first, which may start after other text, and of the second */
    uint64_t last_width;
    uint64_t line_start;                  /* in characters */
    uint8_t separator[LONGEST_SEPARATOR]; /* after the first line: its end, and the next one's
                                             indentation */
    size_t separator_size;                /* may be more than is kept */
} Layout;

void layout_end_line(Layout *layout, const Decoder *decoder);
void layout_add_separator(Layout *layout, Span bytes);

/* Whether the line that ended last was as long as the lines of wrapped base64 before it. */
bool layout_line_was_full(const Layout *layout);

/* Encodes what a spool holds, with the lines, alphabet and padding of what the decoder has read. If
 * that needed no padding, the new text has it. */
MUST_USE bool layout_write(const Layout *layout, const Decoder *decoder, Spool *bytes, Sink out,
                           Error *error);
