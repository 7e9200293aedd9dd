/* Checks that output is safe text, or JSON. */
#include "support.h"

#include <ctype.h>

/* Decodes on its own, so that it does not share a fault with the library. */
static size_t safe_character_size(Span text) {
    uint8_t lead = text.data[0];
    if (lead < 0x80)
        return lead == '\n' || (lead >= ' ' && lead != 0x7f);
    size_t size = 2U + (lead >= 0xe0) + (lead >= 0xf0);
    if (lead < 0xc2 || lead > 0xf4 || text.size < size)
        return 0;
    for (size_t i = 1; i < size; i++)
        if ((text.data[i] & 0xc0) != 0x80)
            return 0;
    uint8_t second = text.data[1];
    bool bad = ((lead == 0xc2 || lead == 0xe0) && second < 0xa0) ||
               (lead == 0xed && second > 0x9f) || (lead == 0xf0 && second < 0x90) ||
               (lead == 0xf4 && second > 0x8f);
    return bad ? 0 : size;
}

bool is_safe_text(Span text) {
    for (size_t size = 1; text.size && size; span_take(&text, size))
        size = safe_character_size(text);
    return text.size == 0;
}

static bool take(Span *rest, const char *word) {
    while (rest->size && (rest->data[0] == ' ' || rest->data[0] == '\n'))
        span_take(rest, 1);
    if (!span_starts_with(*rest, span_of_text(word)))
        return false;
    span_take(rest, strlen(word));
    return true;
}

static bool take_escape(Span *rest) {
    uint8_t kind = rest->size ? span_take(rest, 1).data[0] : 0;
    for (int i = 0; kind == 'u' && i < 4; i++)
        if (!rest->size || !isxdigit(span_take(rest, 1).data[0]))
            return false;
    return kind && strchr("\"\\/bfnrtu", kind);
}

static bool take_string(Span *rest) {
    if (!take(rest, "\""))
        return false;
    while (rest->size) {
        uint8_t byte = span_take(rest, 1).data[0];
        if (byte == '"' || byte < ' ')
            return byte == '"';
        if (byte == '\\' && !take_escape(rest))
            break;
    }
    return false;
}

static bool take_integer(Span *rest) {
    take(rest, "-");
    Span start = *rest;
    while (rest->size && isdigit(rest->data[0]))
        span_take(rest, 1);
    size_t size = start.size - rest->size;
    return size == 1 || (size > 1 && start.data[0] != '0');
}

static bool take_value(Span *rest) {
    bool object = take(rest, "{");
    if (!object && !take(rest, "["))
        return take(rest, "true") || take(rest, "false") ||
               (span_starts_with(*rest, SPAN_LITERAL("\"")) ? take_string(rest)
                                                            : take_integer(rest));
    const char *closing = object ? "}" : "]";
    if (take(rest, closing))
        return true;
    do {
        if ((object && !(take_string(rest) && take(rest, ":"))) || !take_value(rest))
            return false;
    } while (take(rest, ","));
    return take(rest, closing);
}

bool is_json(Span text) {
    return is_safe_text(text) && take_value(&text) && take(&text, "") && text.size == 0;
}
