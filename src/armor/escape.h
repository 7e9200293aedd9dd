/* Undoes the escapes that JSON, YAML, XML, URLs and program strings put into base64. */
#pragma once

#include "base/span.h"

enum { ESCAPE_MAX = 8 };

static inline bool starts_escape(uint8_t character) {
    return character == '\\' || character == '&' || character == '%';
}

static inline bool is_white_space(uint8_t character) {
    return character == ' ' || (character >= '\t' && character <= '\r');
}

/* Editors, shells and fixed-size records leave these after a message. */
static inline bool is_filler(uint8_t byte) {
    return byte == 0 || byte == 0x1a || is_white_space(byte);
}

/* A digit's value, or 16 or more. */
static inline unsigned hex_value(uint8_t character) {
    unsigned letter = (character | 0x20U) - 'a';
    if (character >= '0' && character <= '9')
        return character - (unsigned)'0';
    return letter < 6 ? letter + 10 : 16;
}

/* Stores the character that text starts with, or that an escape there stands for. Returns how many
 * bytes that takes. The text must not be empty, and must have ESCAPE_MAX bytes if there are any
 * more.
 */
size_t read_character(uint8_t *character, Span text);
