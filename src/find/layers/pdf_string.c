/* A literal string of PDF (ISO 32000-1, 7.3.4.2), which is how some writers give /Recipients. */
#include "find/layers/layers.h"

enum { LONGEST_ESCAPE = 4 };

typedef struct {
    uint64_t unclosed; /* brackets, with the string's own */
    bool has_ended;
} PdfString;

/* Returns the byte that an escape stands for, or -1 for none. rest starts after the backslash. */
static int take_escape(Span *rest) {
    static const char letters[] = "nrtbf", meanings[] = "\n\r\t\b\f";
    unsigned code = 0, digits = 0;
    for (; digits < 3 && rest->size && hex_value(rest->data[0]) < 8; digits++)
        code = code * 8 + hex_value(span_take(rest, 1).data[0]);
    if (digits)
        return (uint8_t)code;
    if (rest->size == 0 || span_take(rest, line_end_size(*rest)).size)
        return -1;
    uint8_t character = span_take(rest, 1).data[0];
    const char *letter = character ? strchr(letters, character) : NULL;
    return letter ? meanings[letter - letters] : character;
}

static Span decode(PdfString *string, Output out, Span *rest, bool at_end) {
    size_t size = 0;
    while (size < out.size && rest->size && !string->has_ended &&
           can_see(*rest, LONGEST_ESCAPE, at_end)) {
        if (span_take(rest, line_end_size(*rest)).size) {
            out.data[size++] = '\n';
            continue;
        }
        int byte = span_take(rest, 1).data[0];
        if (byte == '\\') {
            byte = take_escape(rest);
        } else if (byte == '(') {
            byte = string->unclosed++ ? byte : -1;
        } else if (byte == ')' && --string->unclosed == 0) {
            string->has_ended = true;
            byte = -1;
        }
        if (byte >= 0)
            out.data[size++] = (uint8_t)byte;
    }
    return span_of(out.data, size);
}

static Bid spot_pdf_string(const PartKind *host, const Position *position, Span text) {
    uint8_t start[SNIFF_START_SIZE];
    if (!position->is_in_pdf || text.data[0] != '(')
        return NO_BID;
    return bid_for_value(host, &(Position){0},
                         decode(&(PdfString){0}, (Output){start, sizeof start}, &text, true));
}

static bool pdf_string_begin(Part *part) {
    return part_open_child(part, (PartKind){.form = part->kind.holds});
}

static bool pdf_string_step(Part *part, Span *rest, bool at_end) {
    PdfString *string = part->state;
    uint8_t decoded[1024];
    Span bytes = decode(string, (Output){decoded, sizeof decoded}, rest, at_end);
    part->is_done = string->has_ended;
    return part_write_child(part, bytes);
}

const Layer pdf_string_layer = {.name = "a PDF string",
                                .needs = LAYERS_ALL,
                                .is_encoding = true,
                                .first_bytes = "(",
                                .second_bytes = "0\\",
                                .spot = spot_pdf_string,
                                .state_size = sizeof(PdfString),
                                .begin = pdf_string_begin,
                                .step = pdf_string_step};
