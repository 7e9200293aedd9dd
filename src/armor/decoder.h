/* Turns the base64 in a text into a source of bytes. */
#pragma once

#include "base/stream.h"

typedef struct {
    Source *text;
    Source bytes;
    bool is_pem; /* it runs to a line of dashes; other base64 only as far as bytes are needed */
    bool at_line_start, last_line;
    uint32_t bits;
    unsigned bit_count;
    uint64_t decoded;
} Decoder;

/* The decoder must not move afterwards. The caller frees its source. */
void decoder_start(Decoder *decoder, Source *text, bool is_pem);

/* Lets the source end where the base64 does: at PEM's dashes, or else with the current line. */
void decoder_end_with_line(Decoder *decoder);
