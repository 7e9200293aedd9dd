/* Fast base64 for messages. It is not constant-time, because ciphertext is not secret. */
#pragma once

#include "base/span.h"

enum { NOT_BASE64 = 0xff };

/* One more than each character's value, so that all others are 0. */
extern const uint8_t base64_table[256];

/* A character's value, or NOT_BASE64. */
static inline uint8_t base64_value(uint8_t character) {
    return (uint8_t)(base64_table[character] - 1);
}

/* Decodes whole groups of four off the front of text until something else comes or the room is
 * used. Returns the number of bytes stored. */
size_t base64_decode_groups(uint8_t *out, size_t room, Span *text);

/* Encodes with padding and no line ends. Returns the number of characters stored. */
size_t base64_encode(uint8_t *out, Span bytes);
