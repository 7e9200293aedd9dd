/* A message in hex, with or without white space or colons between its bytes. */
#include "find/layers/layers.h"

typedef struct {
    Decoder decoder;
    Extent extent;
    bool is_line_start, has_gaps;
    bool content_follows; /* the envelope, up to where the hex ends */
} Hex;

static bool hex_may_start(Span text) {
    return text.data[2] != '0' && has_byte_of_oid(text, true);
}

static Bid spot_hex(const PartKind *host, const Position *position, Span text) {
    (void)position;
    return span_starts_with(text, SPAN_LITERAL("30"))
               ? bid_for_encoded_value(host, &(Position){0}, text, true)
               : NO_BID;
}

static bool hex_begin(Part *part) {
    ((Hex *)part->state)->decoder.is_hex = true;
    return part_open_child(part, (PartKind){.form = part->kind.holds});
}

static bool hex_step(Part *part, Span *rest, bool at_end) {
    Hex *hex = part->state;
    uint8_t decoded[1024];
    size_t size = 0, room = smaller(sizeof decoded,
                                    hex->content_follows ? SIZE_MAX : extent_needs(&hex->extent));
    DecoderStop stop = STOP_NONE;
    while (size < room && rest->size && stop != STOP_BAD_CHARACTER &&
           can_see(*rest, ESCAPE_MAX, at_end)) {
        size_t gap = gap_character_size(*rest, true, &hex->is_line_start);
        if (gap && hex->content_follows && !hex->has_gaps) {
            stop = STOP_BAD_CHARACTER;
            break;
        }
        hex->has_gaps |= gap > 0;
        Output word = {decoded + size, gap ? 0 : room - size};
        span_take(rest, gap);
        stop = gap ? STOP_SPACE : decoder_run(&hex->decoder, &word, rest, at_end);
        size += word.size;
    }
    extent_take(&hex->extent, &(Span){decoded, size});
    if (!part_write_child(part, span_of(decoded, size)))
        return false;
    hex->content_follows = content_comes_after(&hex->extent);
    part->is_done =
        hex->content_follows ? stop == STOP_BAD_CHARACTER : extent_needs(&hex->extent) == 0;
    return part->is_done || stop != STOP_BAD_CHARACTER ||
           part_fault(part, CMSENV_MALFORMED, "the character 0x%02x is not hex", rest->data[0]);
}

const Layer hex_layer = {.name = "hex",
                         .needs = LAYERS_ALL,
                         .is_encoding = true,
                         .first_bytes = "3",
                         .second_bytes = "0",
                         .may_start = hex_may_start,
                         .spot = spot_hex,
                         .state_size = sizeof(Hex),
                         .begin = hex_begin,
                         .step = hex_step};
