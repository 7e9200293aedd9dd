/* Undoes the escapes that JSON, YAML, XML, URLs and program strings put into base64. */
#include "core/armor/armor.h"

/* Reads up to most digits at an offset into an ASCII code. Returns where they end, or 0. */
static size_t read_code(uint8_t *character, Span text, size_t at, size_t most, unsigned base) {
    unsigned code = 0;
    size_t end = at;
    for (; end < smaller(text.size, at + most) && hex_value(text.data[end]) < base; end++)
        code = code * base + hex_value(text.data[end]);
    *character = (uint8_t)code;
    return end > at && code < 0x80 ? end : 0;
}

static size_t read_backslash(uint8_t *character, Span text) {
    uint8_t next = text.data[1];
    *character = next == '/' ? '/' : ' ';
    if (next == 'n')
        *character = '\n';
    if (next == 'u')
        return read_code(character, text, 2, 4, 16) == 6 ? 6 : 0;
    if (next == 'n' || next == 'r' || next == 't' || next == '/')
        return 2;
    /* A line that goes on, or a backslash that was escaped in turn. */
    return next == '\\' || is_white_space(next);
}

static size_t read_reference(uint8_t *character, Span text) {
    bool is_hex = span_starts_with(text, SPAN_LITERAL("&#x"));
    size_t end =
        text.data[1] == '#' ? read_code(character, text, 2U + is_hex, 4, is_hex ? 16 : 10) : 0;
    return end && end < text.size && text.data[end] == ';' ? end + 1 : 0;
}

size_t read_character(uint8_t *character, Span text) {
    size_t size = 0;
    if (text.size > 1 && text.data[0] == '\\')
        size = read_backslash(character, text);
    else if (text.size > 1 && text.data[0] == '&')
        size = read_reference(character, text);
    else if (text.data[0] == '%' && read_code(character, text, 1, 2, 16) == 3)
        size = 3;
    if (size == 0)
        *character = text.data[0];
    return size ? size : 1;
}
