/* Text with a byte-order mark, or in UTF-16. Its one part is the same text in plain UTF-8. */
#include "core/armor/utf16.h"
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

/* A whole input in UTF-16 is written back in UTF-8. Behind anything else, even UTF-8's mark, it
 * must keep its bytes. */
static bool is_written_as_utf8(const Part *part) {
    return part->kind.is_input && !part->parent;
}

static bool utf16_begin(Part *part) {
    PartKind kind = kind_of_text(part);
    kind.is_converted = true;
    *(Utf16Filter *)part->state = (Utf16Filter){sink_of_child(part), part->error};
    if (!part_open_child(part, kind))
        return false;
    if (!is_written_as_utf8(part)) {
        part->child->rewritten = (Sink){0};
        part->obstacle = "which is not written back";
    }
    return true;
}

static bool utf16_step(Part *part, Span *rest, bool at_end) {
    Span bytes = span_take(rest, SIZE_MAX);
    (void)at_end;
    return utf16_filter_write(part->state, bytes) &&
           (is_written_as_utf8(part) || sink_write(part->rewritten, bytes, part->error));
}

static bool utf16_finish(Part *part) {
    return utf16_filter_finish(part->state);
}

const Layer utf16_layer = {.name = "UTF-16",
                           .needs = LAYERS_PEM,
                           .is_silent = true,
                           .is_encoding = true,
                           .passes_through = true,
                           .bid = bid_for_utf16,
                           .state_size = sizeof(Utf16Filter),
                           .begin = utf16_begin,
                           .step = utf16_step,
                           .finish = utf16_finish};
