/* Unicode encodings, and text that is safe to show. */
#pragma once

#include "base/buffer.h"

enum { UTF8_MAX = 4 };

/* Writes one character and returns its size. */
size_t utf8_write(uint8_t out[UTF8_MAX], uint32_t character);

/* Adds one character in big-endian UTF-16. */
void add_utf16(Buffer *out, uint32_t character);

/* Each moves one character off the front of rest, which must not be empty. What is not valid in
 * the encoding gives U+FFFD. */
uint32_t utf8_take(Span *rest);
uint32_t utf16_take(Span *rest, bool big_endian);

/* Adds a character as UTF-8, or as a backslash escape if it could steer a terminal, break a line
 * or reorder text. */
void add_visible_character(Buffer *out, uint32_t character);
void add_visible_utf8(Buffer *out, Span text);
