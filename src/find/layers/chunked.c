/* HTTP's chunked transfer coding (RFC 9112, 7.1). */
#include "find/layer.h"

enum { AT_SIZE, IN_EXTENSIONS, IN_CHUNK, AFTER_CHUNK, AT_TRAILER_LINE, IN_TRAILER_LINE };

enum { MOST_DIGITS = 15, LOOKED_AHEAD = 32 };

static bool chunked_begin(Part *part) {
    return part_open_child(part, *(const PartKind *)part->kind.given);
}

/* The state is what is left of a chunk. */
static bool read_size(Part *part, Span *rest) {
    uint64_t *left = part->state;
    size_t digits = 0;
    for (; digits <= MOST_DIGITS && rest->size && hex_value(rest->data[0]) < 16; digits++)
        *left = *left << 4 | hex_value(span_take(rest, 1).data[0]);
    part->phase = IN_EXTENSIONS;
    if (digits == 0 || (rest->size && !is_white_space(rest->data[0]) && rest->data[0] != ';'))
        return part_fault(part, CMSENV_MALFORMED, "a chunk does not start with its size");
    return true;
}

/* Returns whether it got past the end of the line. An extension or a trailer's field is content. */
static bool skip_line(Part *part, Span *rest) {
    Span text = span_take(rest, text_find(*rest, SPAN_LITERAL("\n")));
    if (text_trimmed(text).size)
        part_account(part, BYTES_CONTENT, 0, "an extension or trailer");
    return span_take(rest, 1).size;
}

static bool read_framing(Part *part, Span *rest) {
    const uint64_t *left = part->state;
    switch (part->phase) {
    case AT_SIZE:
        return read_size(part, rest);
    case AFTER_CHUNK:
        part->phase = AT_SIZE;
        return span_take(rest, line_end_size(*rest)).size ||
               part_fault(part, CMSENV_MALFORMED, "a chunk does not end where its size says");
    case AT_TRAILER_LINE:
        part->is_done = span_take(rest, line_end_size(*rest)).size;
        part->phase = IN_TRAILER_LINE;
        return true;
    default:
        if (skip_line(part, rest))
            part->phase = *left ? IN_CHUNK : AT_TRAILER_LINE;
        return true;
    }
}

static bool chunked_step(Part *part, Span *rest, bool at_end) {
    uint64_t *left = part->state;
    size_t before = rest->size;
    if (part->phase == IN_CHUNK) {
        Span bytes = span_take(rest, *left);
        *left -= bytes.size;
        part->phase = *left ? IN_CHUNK : AFTER_CHUNK;
        return part_hand_on(part, bytes);
    }
    if (rest->size == 0 || !can_see(*rest, LOOKED_AHEAD, at_end))
        return true;
    bool ok = read_framing(part, rest);
    part_account(part, BYTES_STRUCTURE, before - rest->size, NULL);
    return ok;
}

static bool chunked_finish(Part *part) {
    bool had_last_chunk = part->phase >= AT_TRAILER_LINE ||
                          (part->phase == IN_EXTENSIONS && *(uint64_t *)part->state == 0);
    return had_last_chunk ||
           part_fault(part, CMSENV_MALFORMED, "the body is cut short before its last chunk");
}

const Layer chunked_layer = {.name = "HTTP chunks",
                             .needs = LAYERS_ALL,
                             .form = FORM_CHUNKS,
                             .state_size = sizeof(uint64_t),
                             .begin = chunked_begin,
                             .step = chunked_step,
                             .finish = chunked_finish};
