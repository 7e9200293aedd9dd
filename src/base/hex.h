/* Decodes hex. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { NOT_HEX = 16 };

/* Gives NOT_HEX for any other character. It does not branch, since keys are given in hex. */
static inline unsigned hex_value(uint8_t character) {
    unsigned digit = character - (unsigned)'0', letter = (character | 0x20U) - 'a';
    unsigned is_digit = digit < 10, is_letter = letter < 6;
    return is_digit * digit + is_letter * (letter + 10) + (1 - is_digit - is_letter) * NOT_HEX;
}

/* Stores size / 2 bytes, and returns whether the text is pairs of hex digits. out may be the text.
 */
static inline bool hex_decode(uint8_t *out, const char *text, size_t size) {
    unsigned all = size % 2 ? NOT_HEX : 0;
    for (size_t i = 0; i < size / 2; i++) {
        unsigned high = hex_value((uint8_t)text[2 * i]), low = hex_value((uint8_t)text[2 * i + 1]);
        all |= high | low;
        out[i] = (uint8_t)(high << 4 | low);
    }
    return all < NOT_HEX;
}
