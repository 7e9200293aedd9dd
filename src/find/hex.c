/* A message in hex, with or without white space or colons between its bytes. */
#include "core/armor/decoder.h"
#include "core/armor/escape.h"
#include "core/armor/sniff.h"
#include "find/identify.h"
#include "find/value.h"

typedef struct {
    Decoder decoder;
    Extent extent;
    bool is_line_start;
} Hex;

static const Layer *layer_of_value(const Part *host, Span text, Output *start) {
    start->size = sniff_encoded(*start, text, true).size;
    return value_layer(host, &(Position){0}, span_of(start->data, start->size));
}

static bool hex_starts_at(const Part *host, const Position *position, Span text) {
    uint8_t storage[SNIFF_START_SIZE];
    (void)position;
    return span_starts_with(text, SPAN_LITERAL("30")) &&
           layer_of_value(host, text, &(Output){storage, sizeof storage});
}

static bool hex_begin(Part *part) {
    uint8_t storage[SNIFF_START_SIZE];
    Output start = {storage, sizeof storage};
    ((Hex *)part->state)->decoder.is_hex = true;
    const Layer *layer = layer_of_value(part->parent, part->kind.start, &start);
    return value_open(part, layer, span_of(start.data, start.size));
}

static bool hex_step(Part *part, Span *rest, bool at_end) {
    Hex *hex = part->state;
    uint8_t decoded[1024];
    size_t size = 0, room = smaller(sizeof decoded, extent_needs(&hex->extent));
    DecoderStop stop = STOP_NONE;
    while (size < room && rest->size && stop != STOP_BAD_CHARACTER &&
           can_see(*rest, ESCAPE_MAX, at_end)) {
        size_t gap = rest->data[0] == ':' ? 1 : gap_character_size(*rest, &hex->is_line_start);
        Output word = {decoded + size, gap ? 0 : room - size};
        span_take(rest, gap);
        stop = gap ? STOP_SPACE : decoder_run(&hex->decoder, &word, rest, at_end);
        if (!gap && stop == STOP_SPACE && word.size == 0 && starts_escape(rest->data[0]))
            span_take(rest, read_character(&(uint8_t){0}, *rest));
        size += word.size;
    }
    if (!value_write(part, &hex->extent, span_of(decoded, size)))
        return false;
    part->is_done = extent_needs(&hex->extent) == 0;
    return part->is_done || stop != STOP_BAD_CHARACTER ||
           part_fault(part, CMSENV_MALFORMED, "the character 0x%02x is not hex", rest->data[0]);
}

const Layer hex_layer = {.name = "hex",
                         .state_size = sizeof(Hex),
                         .starts_at = hex_starts_at,
                         .begin = hex_begin,
                         .step = hex_step};
