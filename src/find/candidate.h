/* Skips quickly over the bytes of a searched part at which nothing can start. */
#pragma once

#include "base/span.h"

/* A word of base64 must be this long for the search to decode it and see what it holds. */
enum { LONG_WORD = 48 };

/* Whether a byte is in the alphabet of base64 or base64url. */
bool is_word_character(uint8_t byte);

bool starts_with_long_word(Span text);

/* Returns how many bytes at the start are of no interest. previous is the byte before them. at_end
 * says that no more will come; otherwise the last few are left for the next call. */
size_t bytes_before_candidate(Span bytes, uint8_t previous, bool is_text, bool at_end);

/* Whether an envelope with a damaged start begins here, or has just begun: in binary, base64 or
 * hex. */
bool is_damaged_envelope(Span text);
