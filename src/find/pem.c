/* A block of PEM (RFC 7468) that is labelled CMS or PKCS7. It may be indented, or quoted with "> ".
 */
#include "core/armor/decoder.h"
#include "core/armor/escape.h"
#include "core/armor/sniff.h"
#include "find/reading.h"

enum { AT_BEGIN_LINE, BEFORE_BASE64, IN_BASE64, BEFORE_END_LINE };

#define DASHES SPAN_LITERAL("-----")

typedef struct {
    bool is_line_start;
} Pem;

/* Returns the label of the marker that a text starts with. Its data is NULL if there is no marker.
 */
static Span label_of(Span text, Span marker) {
    Span line = span_after(span_first(text, line_size(text)), marker.size);
    size_t size = text_find(line, DASHES);
    return span_starts_with(text, marker) && size < line.size ? span_first(line, size) : NO_SPAN;
}

static bool pem_starts_at(const Part *host, const Position *position, Span text) {
    Span label =
        position->is_line_start && text.data[0] == '-' ? label_of(text, PEM_BEGIN) : NO_SPAN;
    const char *other = label.data ? sniff_pem_label(label) : NULL;
    if (other && !host->reading->foreign)
        host->reading->foreign = other;
    return label.data && !other && host->reading->purpose != FIND_SIGNATURES;
}

static bool fail_pem(Part *part, const char *what) {
    Error *error = part->reading->error;
    error_set(error, CMSENV_MALFORMED, "%s", what);
    error_locate(error, "the PEM text", part->offset);
    return part_fault_from_error(part);
}

/* Some writers pad a message with zeros. They go with it if it is rewritten. */
static bool read_end_line(Part *part, Span *rest) {
    Span zeros = text_take_while(rest, "A=");
    if (zeros.size)
        return part->child->is_replaced || part_pass_framing(part, zeros);
    Span label = label_of(span_first(*rest, SNIFF_LINE_SIZE), PEM_END);
    if (!span_starts_with(*rest, PEM_END))
        return fail_pem(
            part, rest->size && rest->data[0] != '-'
                      ? "more data follows the end of the message, where the -----END line is due"
                      : "the -----END line is missing; the input is cut short");
    part->is_done = true;
    return part_pass_framing(
        part, span_take(rest, PEM_END.size + (label.data ? label.size + DASHES.size : 0)));
}

static bool pem_step(Part *part, Span *rest, bool at_end) {
    Pem *pem = part->state;
    if (part->phase == IN_BASE64) {
        if (!part_step_child(part, rest, at_end))
            return false;
        part->phase = part->child->is_done ? BEFORE_END_LINE : IN_BASE64;
        pem->is_line_start = false;
        return true;
    }
    if (!can_see(*rest, SNIFF_LINE_SIZE, at_end))
        return true;
    if (part->phase == AT_BEGIN_LINE) {
        part->phase = BEFORE_BASE64;
        size_t label_size = label_of(span_first(*rest, SNIFF_LINE_SIZE), PEM_BEGIN).size;
        return part_pass_framing(part, span_take(rest, PEM_BEGIN.size + label_size + DASHES.size));
    }
    size_t gap = rest->size ? gap_character_size(*rest, &pem->is_line_start) : 0;
    if (gap)
        return part_pass_framing(part, span_take(rest, gap));
    if (part->phase == BEFORE_END_LINE)
        return read_end_line(part, rest);
    part->phase = IN_BASE64;
    return part_open_child(part, (PartKind){.layer = &base64_layer,
                                            .given = &(Position){0},
                                            .start = span_first(*rest, SNIFF_LINE_SIZE),
                                            .is_embedded = true});
}

const Layer pem_layer = {.name = "PEM",
                         .state_size = sizeof(Pem),
                         .starts_at = pem_starts_at,
                         .step = pem_step,
                         .passes_through = true};
