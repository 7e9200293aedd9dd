/* Takes ASCII text apart. Nothing here depends on the locale. */
#pragma once

#include "base/span.h"

static inline bool is_white_space(uint8_t character) {
    return character == ' ' || (character >= '\t' && character <= '\r');
}

static inline bool is_blank(uint8_t character) {
    return character == ' ' || character == '\t';
}

static inline bool is_line_end(uint8_t character) {
    return character == '\n' || character == '\r';
}

static inline uint8_t lower_case(uint8_t character) {
    return character >= 'A' && character <= 'Z' ? character | 0x20 : character;
}

/* Returns the offset of a word in a text, or the text's size if it is not there. */
size_t text_find(Span text, Span word);

static inline bool text_contains(Span text, const char *word) {
    return text_find(text, span_of_text(word)) < text.size;
}

/* These compare without regard to case. */
bool texts_are_equal(Span a, Span b);
bool text_starts_with(Span text, const char *word);
bool text_ends_with(Span text, const char *word);
bool text_is(Span text, const char *word);

/* Each moves the longest run off the front of rest whose bytes are all among the characters, or all
 * outside them, and returns it. */
Span text_take_while(Span *rest, const char *characters);
Span text_take_until(Span *rest, const char *characters);

/* Returns the size of the LF, CRLF or CR that a text starts with, or 0. */
size_t line_end_size(Span text);

/* Returns the size of the first line, without its end. */
size_t line_size(Span text);

/* Moves a line off the front of rest, and returns it without its end. */
Span text_take_line(Span *rest);

/* Without the white space at either end. */
Span text_trimmed(Span text);
