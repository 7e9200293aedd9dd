/* Takes ASCII text apart. Nothing here depends on the locale. */
#include "base/base.h"

size_t text_find(Span text, Span word) {
    const uint8_t *found =
        text.size ? find_bytes(text.data, text.size, word.data, word.size) : NULL;
    return found ? (size_t)(found - text.data) : text.size;
}

bool texts_are_equal(Span a, Span b) {
    size_t same = 0;
    while (same < a.size && same < b.size && lower_case(a.data[same]) == lower_case(b.data[same]))
        same++;
    return same == a.size && same == b.size;
}

bool text_starts_with(Span text, const char *word) {
    for (size_t i = 0; word[i]; i++)
        if (i == text.size || lower_case(text.data[i]) != lower_case((uint8_t)word[i]))
            return false;
    return true;
}

bool text_ends_with(Span text, const char *word) {
    return text.size >= strlen(word) &&
           text_starts_with(span_after(text, text.size - strlen(word)), word);
}

bool text_is(Span text, const char *word) {
    return text.size == strlen(word) && text_starts_with(text, word);
}

static bool is_among(uint8_t byte, const char *characters) {
    return byte && strchr(characters, byte);
}

Span text_take_while(Span *rest, const char *characters) {
    size_t size = 0;
    while (size < rest->size && is_among(rest->data[size], characters))
        size++;
    return span_take(rest, size);
}

Span text_take_until(Span *rest, const char *characters) {
    size_t size = 0;
    while (size < rest->size && !is_among(rest->data[size], characters))
        size++;
    return span_take(rest, size);
}

size_t line_end_size(Span text) {
    if (span_starts_with(text, SPAN_LITERAL("\r\n")))
        return 2;
    return text.size && is_line_end(text.data[0]);
}

/* It looks in steps, so that a text with only one of the two bytes is not scanned to its end for
 * each line. */
size_t line_size(Span text) {
    enum { STEP = 256 };
    for (size_t at = 0; at < text.size; at += STEP) {
        const uint8_t *start = text.data + at;
        size_t size = smaller(STEP, text.size - at);
        const uint8_t *feed = memchr(start, '\n', size);
        const uint8_t *carriage = memchr(start, '\r', feed ? (size_t)(feed - start) : size);
        if (carriage || feed)
            return (size_t)((carriage ? carriage : feed) - text.data);
    }
    return text.size;
}

Span text_take_line(Span *rest) {
    Span line = span_take(rest, line_size(*rest));
    span_take(rest, line_end_size(*rest));
    return line;
}

Span text_trimmed(Span text) {
    while (text.size && is_white_space(text.data[0]))
        span_take(&text, 1);
    while (text.size && is_white_space(text.data[text.size - 1]))
        text.size--;
    return text;
}
