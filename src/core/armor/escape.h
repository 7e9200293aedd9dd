/* Undoes the escapes that JSON, YAML, XML, URLs and program strings put into base64. */
#pragma once

#include "base/text.h"

enum { ESCAPE_MAX = 8 };

static inline bool starts_escape(uint8_t character) {
    return character == '\\' || character == '&' || character == '%';
}

/* Editors, shells and fixed-size records leave these after a message. */
static inline bool is_filler(uint8_t byte) {
    return byte == 0 || byte == 0x1a || is_white_space(byte);
}

static inline bool is_all_filler(Span bytes) {
    size_t size = 0;
    while (size < bytes.size && is_filler(bytes.data[size]))
        size++;
    return size == bytes.size;
}

/* Stores the character that text starts with, or that an escape there stands for. Returns how many
 * bytes that takes. The text must not be empty, and must have ESCAPE_MAX bytes if there are any
 * more.
 */
size_t read_character(uint8_t *character, Span text);
