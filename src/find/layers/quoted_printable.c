/* The transfer encoding quoted-printable (RFC 2045, 6.7). An equals sign that starts no escape
 * stays. */
#include "find/layer.h"

/* The white space that a mail's way may add to the end of a line is dropped, up to this much. */
enum { LONGEST_PADDING = 80, LONGEST_ITEM = LONGEST_PADDING + 4 };

/* Returns the size of any such padding that text starts with, or SIZE_MAX if the line goes on after
 * it. */
static size_t padding_size(Span text) {
    Span rest = span_first(text, LONGEST_PADDING);
    size_t size = text_take_while(&rest, " \t").size;
    return size == text.size || is_line_end(text.data[size]) ? size : SIZE_MAX;
}

/* Takes a character, an escape, padding or a soft line break. Returns how many bytes it stored. */
static size_t decode_item(uint8_t *out, size_t *plain_blanks, Span *rest) {
    const uint8_t *at = rest->data;
    if (at[0] == '=' && rest->size > 2 && hex_value(at[1]) < 16 && hex_value(at[2]) < 16) {
        *out = (uint8_t)(hex_value(at[1]) << 4 | hex_value(at[2]));
        span_take(rest, 3);
        return 1;
    }
    size_t padding = SIZE_MAX;
    if (at[0] == '=' || (is_blank(at[0]) && *plain_blanks == 0)) {
        Span after = span_after(*rest, at[0] == '=');
        padding = padding_size(after);
        if (padding == SIZE_MAX && at[0] != '=')
            *plain_blanks =
                text_take_while(&(Span){at, smaller(rest->size, LONGEST_PADDING)}, " \t").size;
    }
    if (padding == SIZE_MAX) {
        *plain_blanks -= *plain_blanks > 0;
        *out = span_take(rest, 1).data[0];
        return 1;
    }
    bool is_soft_break = at[0] == '=';
    span_take(rest, is_soft_break + padding);
    span_take(rest, is_soft_break ? line_end_size(*rest) : 0);
    return 0;
}

static bool quoted_printable_begin(Part *part) {
    return part_open_child(part, decoded_kind(part));
}

/* The state counts the blanks ahead that are known to be no padding. */
static bool quoted_printable_step(Part *part, Span *rest, bool at_end) {
    uint8_t decoded[1024];
    size_t size = 0;
    while (size < sizeof decoded && rest->size && can_see(*rest, LONGEST_ITEM, at_end))
        size += decode_item(decoded + size, part->state, rest);
    bool ok = part_write_child(part, span_of(decoded, size));
    wipe(decoded, size);
    return ok;
}

const Layer quoted_printable_layer = {.name = "quoted-printable",
                                      .needs = LAYERS_MAIL,
                                      .is_encoding = true,
                                      .form = FORM_QUOTED_PRINTABLE,
                                      .state_size = sizeof(size_t),
                                      .begin = quoted_printable_begin,
                                      .step = quoted_printable_step};
