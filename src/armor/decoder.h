/* Decodes the base64 or hex in a text, across white space, line ends and escapes. */
#pragma once

#include "base/span.h"

/* Zeroed, it is at the start of base64. */
typedef struct {
    bool is_hex;
    bool saw_escape, saw_percent;
    uint32_t bits;
    unsigned bit_count;
} Decoder;

/* Any character that it stops at stays in the text. */
typedef enum {
    STOP_NONE, /* the text or the room ran out, or an escape is not all there */
    STOP_SPACE,
    STOP_DASH,
    STOP_BAD_CHARACTER
} DecoderStop;

/* Decodes off the front of text into out, and leaves in out what it stored. Stops at white space
 * once it has stored enough bytes. at_end says that no more text will come. */
DecoderStop decoder_run(Decoder *decoder, Output *out, Span *text, uint64_t enough, bool at_end);
