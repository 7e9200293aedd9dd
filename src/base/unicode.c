/* Unicode encodings, and text that is safe to show. */
#include "base/base.h"

enum { REPLACEMENT = 0xfffd, LAST_CHARACTER = 0x10ffff };

static bool is_character(uint32_t value) {
    return value <= LAST_CHARACTER && (value < 0xd800 || value > 0xdfff);
}

static size_t utf8_size(uint32_t character) {
    return 1U + (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
}

size_t utf8_write(uint8_t out[UTF8_MAX], uint32_t character) {
    static const uint8_t leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t size = utf8_size(character);
    for (size_t i = size - 1; i > 0; i--, character >>= 6)
        out[i] = (uint8_t)(0x80 | (character & 0x3f));
    out[0] = (uint8_t)(leads[size] | character);
    return size;
}

uint32_t utf8_take(Span *rest) {
    uint32_t value = span_take(rest, 1).data[0];
    if (value < 0x80)
        return value;
    size_t more = (size_t)(value >= 0xc0) + (value >= 0xe0) + (value >= 0xf0);
    if (more == 0 || value >= 0xf8 || rest->size < more)
        return REPLACEMENT;
    value &= 0x3fU >> more;
    for (size_t i = 0; i < more; i++) {
        if ((rest->data[i] & 0xc0) != 0x80)
            return REPLACEMENT;
        value = value << 6 | (rest->data[i] & 0x3f);
    }
    span_take(rest, more);
    return is_character(value) && utf8_size(value) == more + 1 ? value : REPLACEMENT;
}

static uint32_t unit_at(Span bytes, bool big_endian) {
    if (bytes.size < 2)
        return REPLACEMENT;
    return (uint32_t)bytes.data[!big_endian] << 8 | bytes.data[big_endian];
}

uint32_t utf16_take(Span *rest, bool big_endian) {
    uint32_t high = unit_at(span_take(rest, 2), big_endian);
    uint32_t low = unit_at(*rest, big_endian);
    if ((high & 0xfc00) != 0xd800 || (low & 0xfc00) != 0xdc00)
        return is_character(high) ? high : REPLACEMENT;
    span_take(rest, 2);
    return 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff));
}

static bool is_hidden(uint32_t c) {
    return c < 0x20 || (c >= 0x7f && c <= 0x9f) || c == 0x61c || (c >= 0x200b && c <= 0x200f) ||
           (c >= 0x2028 && c <= 0x202e) || (c >= 0x2060 && c <= 0x206f) || c == 0xfeff ||
           c == 0xfffe || c == 0xffff;
}

void add_visible_character(Buffer *out, uint32_t character) {
    uint8_t bytes[UTF8_MAX];
    if (!is_character(character))
        character = REPLACEMENT;
    if (is_hidden(character))
        buffer_print(out, "\\u%04" PRIx32, character);
    else
        buffer_add(out, span_of(bytes, utf8_write(bytes, character)));
}

void add_visible_utf8(Buffer *out, Span text) {
    while (text.size)
        add_visible_character(out, utf8_take(&text));
}

void add_utf16(Buffer *out, uint32_t character) {
    if (character > 0xffff) {
        add_utf16(out, 0xd800 | (character - 0x10000) >> 10);
        character = 0xdc00 | (character & 0x3ff);
    }
    buffer_add(out, span_of((const uint8_t[]){(uint8_t)(character >> 8), (uint8_t)character}, 2));
}
