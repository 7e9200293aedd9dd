/* A message in binary. If the input starts with one, it may have only filler and further messages
 * after it. */
#include "find/layers/layers.h"

enum { IN_VALUE, AFTER_VALUE, BEFORE_NEXT_VALUE, IN_EXCESS };

static bool binary_may_start(Span text) {
    const uint8_t *at = text.data;
    return (at[1] >= 0x80 && at[1] <= 0x88) || at[2] == TAG_OID || at[3] == 9 || at[3] == 11;
}

/* A damaged message may start with any byte, but only where one is due. */
static Bid spot_binary(const PartKind *host, const Position *position, Span text) {
    if (host->is_converted ||
        (!position->is_first && !position->follows_blank_line && may_be_key_store(text)) ||
        (text.data[0] != TAG_SEQUENCE && !position->is_at_start))
        return NO_BID;
    Bid bid = bid_for_value(host, position, text);
    bool is_due = position->is_at_start && host->declared == DECLARED_MESSAGE && !sniff_text(text);
    bid = !bid.takes && is_due ? bid_for(FORM_ENVELOPE) : bid;
    bid.is_binary = true;
    return bid;
}

static bool bid_for_input(const PartKind *kind, Span start) {
    return kind->is_input && !kind->is_converted && starts_with_envelope(start);
}

static bool open_value(Part *part, Form form) {
    *(Extent *)part->state = (Extent){0};
    part->phase = IN_VALUE;
    part->is_replaced = false;
    part->replacement = part->rewritten;
    return part_open_child(part, (PartKind){.form = form, .is_input = part->kind.is_input});
}

static bool binary_begin(Part *part) {
    return open_value(part, part->kind.is_embedded ? part->kind.holds : FORM_ENVELOPE);
}

static Form next_form(const Part *part, Span rest) {
    return bid_for_value(&part->kind, &(Position){0}, rest).holds;
}

/* The envelope gets what follows it too, so that it can say what is wrong with that. */
static bool read_after_value(Part *part, Span *rest, bool at_end) {
    size_t size = 0;
    while (size < rest->size && is_filler(rest->data[size]))
        size++;
    if (size)
        return part_write_child(part, span_take(rest, size));
    if (rest->size && can_see(*rest, SNIFF_START_SIZE, at_end))
        part->phase = next_form(part, *rest) ? BEFORE_NEXT_VALUE : IN_EXCESS;
    return true;
}

static bool binary_step(Part *part, Span *rest, bool at_end) {
    Extent *extent = part->state;
    switch (part->phase) {
    case IN_VALUE:
        if (!part_write_child(part, extent_take(extent, rest)))
            return false;
        if (extent_needs(extent) == 0) {
            part->phase = AFTER_VALUE;
            part->is_done = (!part->kind.is_input && !content_comes_after(extent)) ||
                            (part->kind.is_embedded && part->child->kind.form != FORM_ENVELOPE);
        }
        return true;
    case AFTER_VALUE:
        return read_after_value(part, rest, at_end);
    case BEFORE_NEXT_VALUE:
        return open_value(part, next_form(part, *rest));
    default:
        return part_write_child(part, span_take(rest, SIZE_MAX));
    }
}

const Layer binary_layer = {.name = "binary",
                            .is_silent = true,
                            .is_encoding = true,
                            .is_rewritable = true,
                            .first_bytes = "\x30",
                            .may_start = binary_may_start,
                            .spot = spot_binary,
                            .bid = bid_for_input,
                            .state_size = sizeof(Extent),
                            .begin = binary_begin,
                            .step = binary_step};
