/* A message in binary. If the input starts with one, it may have only filler and further messages
 * after it. */
#include "core/armor/escape.h"
#include "core/armor/sniff.h"
#include "find/identify.h"
#include "find/value.h"

enum { IN_VALUE, AFTER_VALUE, BEFORE_NEXT_VALUE, IN_EXCESS };

static const Layer *layer_of_value(const Part *host, const Position *position, Span start) {
    const Reading *reading = host->reading;
    const Layer *layer = host->kind.is_converted ? NULL : value_layer(host, position, start);
    bool is_own = position->is_first && host->offset == 0;
    if (layer && is_own && host->kind.is_input && reading->shows_whole_input)
        return &envelope_layer;
    if (!layer && is_own && host->kind.declared == DECLARED_MESSAGE && !sniff_text(start) &&
        reading->purpose != FIND_SIGNATURES)
        return &envelope_layer;
    return layer;
}

/* A damaged message may start with any byte, but only where one is due. */
static bool binary_starts_at(const Part *host, const Position *position, Span text) {
    return (text.data[0] == TAG_SEQUENCE || (position->is_first && host->offset == 0)) &&
           layer_of_value(host, position, text);
}

static bool binary_begin(Part *part) {
    part->replacement = part->reading->rewritten;
    return value_open(part, layer_of_value(part->parent, part->kind.given, part->kind.start),
                      part->kind.start);
}

/* The envelope gets what follows it too, so that it can say what is wrong with that. */
static bool read_after_value(Part *part, Span *rest, bool at_end) {
    size_t size = 0;
    while (size < rest->size && is_filler(rest->data[size]))
        size++;
    if (size)
        return part_write_child(part, span_take(rest, size));
    if (rest->size && can_see(*rest, SNIFF_START_SIZE, at_end))
        part->phase = value_layer(part, &(Position){0}, *rest) ? BEFORE_NEXT_VALUE : IN_EXCESS;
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
            part->is_done =
                !part->kind.is_input || !part->child || part->child->layer != &envelope_layer;
        }
        return true;
    case AFTER_VALUE:
        return read_after_value(part, rest, at_end);
    case BEFORE_NEXT_VALUE:
        *extent = (Extent){0};
        part->phase = IN_VALUE;
        part->is_replaced = false;
        return value_open(part, value_layer(part, &(Position){0}, *rest),
                          span_first(*rest, SNIFF_START_SIZE));
    default:
        return part_write_child(part, span_take(rest, SIZE_MAX));
    }
}

const Layer binary_layer = {.name = "binary",
                            .is_silent = true,
                            .state_size = sizeof(Extent),
                            .starts_at = binary_starts_at,
                            .begin = binary_begin,
                            .step = binary_step};
