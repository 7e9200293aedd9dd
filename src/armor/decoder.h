/* Decodes the base64 in a text, across white space and line ends. */
#pragma once

#include "base/span.h"

/* Zeroed, it is at the start. */
typedef struct {
    uint32_t bits;
    unsigned bit_count;
} Decoder;

typedef enum {
    STOP_NONE, /* the text or the room ran out */
    STOP_LINE_END,
    STOP_DASH,         /* it stays in the text */
    STOP_BAD_CHARACTER /* so does this */
} DecoderStop;

/* Decodes off the front of text into out, and leaves in out what it stored. Stops after a line end
 * once it has stored enough bytes. */
DecoderStop decoder_run(Decoder *decoder, Output *out, Span *text, uint64_t enough);
