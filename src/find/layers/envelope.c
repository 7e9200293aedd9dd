/* The last layer of a chain. It numbers a message, and gives it to the reading's owner if it is
 * wanted. */
#include "find/layer.h"

enum { SKIPPED, WANTED };

static bool envelope_begin(Part *part) {
    bool is_wanted, ok = part_begin_envelope(part, &is_wanted);
    part->phase = is_wanted ? WANTED : SKIPPED;
    return ok;
}

static bool envelope_step(Part *part, Span *rest, bool at_end) {
    Span bytes = span_take(rest, SIZE_MAX);
    (void)at_end;
    return part->phase == WANTED ? part_write_envelope(part, bytes)
                                 : part_count_skipped(part, bytes.size, false);
}

const Layer envelope_layer = {.name = "envelope",
                              .is_silent = true,
                              .is_encoding = true,
                              .form = FORM_ENVELOPE,
                              .begin = envelope_begin,
                              .step = envelope_step};

const Layer signature_layer = {.name = "signature",
                               .is_silent = true,
                               .is_encoding = true,
                               .form = FORM_SIGNED_DATA,
                               .begin = envelope_begin,
                               .step = envelope_step};
