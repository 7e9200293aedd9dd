/* Text with a byte-order mark, or in UTF-16. Its one part is the same text in plain UTF-8. */
#include "core/armor/utf16.h"
#include "find/reading.h"

static PartKind kind_of_text(const Part *part) {
    PartKind kind = decoded_kind(part);
    kind.is_input = part->kind.is_input;
    return kind;
}

static bool recognise_utf8_mark(const Part *part, Span start) {
    (void)part;
    return span_starts_with(start, UTF8_MARK);
}

static bool utf8_mark_step(Part *part, Span *rest, bool at_end) {
    if (part->child)
        return part_write_child(part, span_take(rest, SIZE_MAX));
    return !can_see(*rest, UTF8_MARK.size, at_end) ||
           (part_pass_framing(part, span_take(rest, UTF8_MARK.size)) &&
            part_open_child(part, kind_of_text(part)));
}

const Layer utf8_mark_layer = {.name = "UTF-8",
                               .is_silent = true,
                               .recognise = recognise_utf8_mark,
                               .step = utf8_mark_step,
                               .passes_through = true};

static bool recognise_utf16(const Part *part, Span start) {
    size_t mark_size;
    return !part->kind.is_converted && sniff_utf16(start, &mark_size);
}

/* A whole input in UTF-16 is written back in UTF-8. Behind anything else, even UTF-8's mark, it
 * must keep its bytes. */
static bool is_written_as_utf8(const Part *part) {
    return part->kind.is_input && !part->parent;
}

static bool utf16_begin(Part *part) {
    PartKind kind = kind_of_text(part);
    kind.is_converted = true;
    *(Utf16Filter *)part->state = (Utf16Filter){sink_of_child(part), part->reading->error};
    if (!part_open_child(part, kind))
        return false;
    part->child->is_muted |= !is_written_as_utf8(part);
    return true;
}

static bool utf16_step(Part *part, Span *rest, bool at_end) {
    Span bytes = span_take(rest, SIZE_MAX);
    (void)at_end;
    return utf16_filter_write(part->state, bytes) &&
           (is_written_as_utf8(part) || part_write_back(part, bytes));
}

static bool utf16_finish(Part *part) {
    return utf16_filter_finish(part->state);
}

static const char *utf16_obstacle(const Part *part) {
    return is_written_as_utf8(part) ? NULL : "which is not written back";
}

const Layer utf16_layer = {.name = "UTF-16",
                           .is_silent = true,
                           .state_size = sizeof(Utf16Filter),
                           .recognise = recognise_utf16,
                           .begin = utf16_begin,
                           .step = utf16_step,
                           .finish = utf16_finish,
                           .passes_through = true,
                           .obstacle = utf16_obstacle};
