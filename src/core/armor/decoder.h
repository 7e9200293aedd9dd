/* Decodes the base64, base64url or hex in a text, across escapes. */
#pragma once

#include "base/span.h"

/* Zeroed, it is at the start of base64 that is no base64url. */
typedef struct {
    bool is_hex;
    bool may_be_url; /* until a + or / shows the other alphabet */
    bool is_url;     /* a - or _ has come */
    bool saw_escape, saw_percent;
    bool is_padded;      /* the last character was = */
    uint64_t characters; /* so far, with the padding */
    uint32_t bits;
    unsigned bit_count;
} Decoder;

/* Any character that it stops at stays in the text. */
typedef enum {
    STOP_NONE, /* the text or the room ran out, or an escape is not all there */
    STOP_SPACE,
    STOP_BAD_CHARACTER
} DecoderStop;

/* Decodes a word off the front of text into out, and leaves in out what it stored. In hex, a colon
 * counts as a space. at_end says that no more text will come. */
DecoderStop decoder_run(Decoder *decoder, Output *out, Span *text, bool at_end);

/* Returns the size of the white space, or quote mark at the start of a line, that text starts with.
 * Keeps track of whether the line has had anything else. */
size_t gap_character_size(Span text, bool *is_line_start);
