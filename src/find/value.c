#include "find/value.h"

bool value_open(Part *part, const Layer *layer, Span start) {
    if (layer == &envelope_layer && part->kind.declared == DECLARED_OTHER &&
        part->reading->purpose == FIND_ENVELOPES) {
        if (!part->reading->may_search)
            return true;
        part->kind.is_guess = true;
    }
    PartKind kind = {.layer = layer,
                     .start = start,
                     .is_input = part->kind.is_input && part->layer == &binary_layer};
    return part_open_child(part, kind);
}
