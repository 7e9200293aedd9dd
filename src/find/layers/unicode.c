/* Text with a byte-order mark, or in UTF-16. Its one part is the same text in plain UTF-8. */
#include "find/layer.h"

static PartKind kind_of_text(const Part *part) {
    PartKind kind = decoded_kind(part);
    kind.is_input = part->kind.is_input;
    return kind;
}

static bool bid_for_utf8_mark(const PartKind *kind, Span start) {
    (void)kind;
    return span_starts_with(start, UTF8_MARK);
}

static bool utf8_mark_step(Part *part, Span *rest, bool at_end) {
    if (part->child)
        return part_hand_on(part, span_take(rest, SIZE_MAX));
    return !can_see(*rest, UTF8_MARK.size, at_end) ||
           (part_pass_structure(part, span_take(rest, UTF8_MARK.size)) &&
            part_open_child(part, kind_of_text(part)));
}

const Layer utf8_mark_layer = {.name = "UTF-8",
                               .is_silent = true,
                               .needs = LAYERS_PEM,
                               .bid = bid_for_utf8_mark,
                               .step = utf8_mark_step,
                               .passes_through = true};

static bool bid_for_utf16(const PartKind *kind, Span start) {
    size_t mark_size;
    return !kind->is_converted && sniff_utf16(start, &mark_size);
}

enum { AT_MARK, IN_TEXT };

enum {
    FIRST_HIGH = 0xd800,
    FIRST_LOW = 0xdc00,
    PAST_LOW = 0xe000,
    FIRST_OF_PAIRS = 0x10000,
    PIECE_SIZE = 1024
};

/* Half a surrogate pair is converted like a character, so that any text is written back as it was.
 */
typedef struct {
    bool is_big_endian;
    uint32_t character; /* that is being written back, */
    unsigned due;       /* and how many bytes of UTF-8 it still needs */
} Utf16Text;

static size_t put_unit(const Utf16Text *text, uint8_t *out, uint32_t unit) {
    out[!text->is_big_endian] = (uint8_t)(unit >> 8);
    out[text->is_big_endian] = (uint8_t)unit;
    return 2;
}

static bool write_back(void *context, Span bytes, Error *error) {
    const Part *part = context;
    Utf16Text *text = part->state;
    while (bytes.size) {
        uint8_t out[PIECE_SIZE];
        size_t size = 0;
        while (bytes.size && size + 4 <= sizeof out) {
            uint32_t byte = span_take(&bytes, 1).data[0];
            bool goes_on = text->due > 0;
            text->due = goes_on ? text->due - 1
                                : (unsigned)(byte >= 0xc0) + (byte >= 0xe0) + (byte >= 0xf0);
            text->character =
                goes_on ? text->character << 6 | (byte & 0x3f) : byte & 0x7fU >> text->due;
            if (text->due)
                continue;
            if (text->character >= FIRST_OF_PAIRS) {
                size += put_unit(text, out + size,
                                 FIRST_HIGH + ((text->character - FIRST_OF_PAIRS) >> 10));
                text->character = FIRST_LOW + (text->character & 0x3ff);
            }
            size += put_unit(text, out + size, text->character);
        }
        if (!sink_write(part->rewritten, span_of(out, size), error))
            return false;
    }
    return true;
}

static uint32_t unit_at(const Utf16Text *text, Span bytes, size_t offset) {
    return (uint32_t)(text->is_big_endian ? big_endian_at : little_endian_at)(bytes, offset, 2);
}

static uint32_t take_character(const Utf16Text *text, Span *rest) {
    uint32_t first = unit_at(text, *rest, 0),
             second = rest->size >= 4 ? unit_at(text, *rest, 2) : 0;
    bool is_pair =
        first >= FIRST_HIGH && first < FIRST_LOW && second >= FIRST_LOW && second < PAST_LOW;
    span_take(rest, is_pair ? 4 : 2);
    return is_pair ? FIRST_OF_PAIRS + ((first - FIRST_HIGH) << 10) + (second - FIRST_LOW) : first;
}

static bool begin_text(Part *part, Span *rest) {
    size_t mark_size;
    PartKind kind = kind_of_text(part);
    kind.is_converted = true;
    ((Utf16Text *)part->state)->is_big_endian = sniff_utf16(*rest, &mark_size) == UTF16_BIG;
    part->phase = IN_TEXT;
    if (!part_pass_structure(part, span_take(rest, mark_size)) || !part_open_child(part, kind))
        return false;
    part->child->rewritten = part->rewritten.write ? (Sink){write_back, part} : (Sink){0};
    return true;
}

static bool utf16_step(Part *part, Span *rest, bool at_end) {
    if (part->phase == AT_MARK)
        return !can_see(*rest, SNIFF_SIZE, at_end) || begin_text(part, rest);
    if (at_end && rest->size == 1) { /* half a character, as a line end that a shell added */
        part_account(part, is_filler(rest->data[0]) ? BYTES_STRUCTURE : BYTES_CONTENT, 1, NULL);
        return part_close_child(part) &&
               sink_write(part->rewritten, span_take(rest, 1), part->error);
    }
    uint8_t converted[PIECE_SIZE];
    size_t size = 0, before = rest->size;
    while (rest->size >= (at_end ? 2U : 4U) && size + UTF8_MAX <= sizeof converted)
        size += utf8_write(converted + size, take_character(part->state, rest));
    part_account(part, BYTES_STRUCTURE, before - rest->size, NULL);
    bool ok = part_write_child(part, span_of(converted, size));
    wipe(converted, size);
    return ok;
}

const Layer utf16_layer = {.name = "UTF-16",
                           .needs = LAYERS_PEM,
                           .is_silent = true,
                           .passes_through = true,
                           .bid = bid_for_utf16,
                           .state_size = sizeof(Utf16Text),
                           .step = utf16_step};
