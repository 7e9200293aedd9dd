/* A block of PEM (RFC 7468) that is labelled CMS or PKCS7. It may be indented, or quoted with "> ".
 */
#include "find/layers/layers.h"

enum { AT_BEGIN_LINE, BEFORE_BASE64, IN_FIELD, IN_BASE64, BEFORE_END_LINE };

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

static bool pem_may_start(Span text) {
    return span_starts_with(text, PEM_BEGIN);
}

static Bid spot_pem(const PartKind *host, const Position *position, Span text) {
    (void)host;
    if (!position->is_line_start || !pem_may_start(text))
        return NO_BID;
    Span label = label_of(text, PEM_BEGIN);
    const char *other = label.data ? sniff_pem_label(label) : NULL;
    return (Bid){.takes = label.data && !other, .has_label = true, .other_format = other};
}

static bool fail_pem(Part *part, const char *what) {
    Error *error = part->error;
    error_set(error, CMSENV_MALFORMED, "%s", what);
    error_locate(error, "the PEM text", part->offset);
    return part_fault_from_error(part);
}

/* Some writers pad a message with zeros. They go with it if it is rewritten. */
static bool read_end_line(Part *part, Span *rest) {
    Span zeros = text_take_while(rest, "A=");
    if (zeros.size && !part->child->is_replaced)
        return part_pass_structure(part, zeros);
    if (zeros.size) {
        part_account(part, BYTES_STRUCTURE, zeros.size, NULL);
        return true;
    }
    Span label = label_of(span_first(*rest, SNIFF_LINE_SIZE), PEM_END);
    if (!span_starts_with(*rest, PEM_END))
        return fail_pem(
            part, rest->size && rest->data[0] != '-'
                      ? "more data follows the end of the message, where the -----END line is due"
                      : "the -----END line is missing; the input is cut short");
    part->is_done = true;
    return part_pass_structure(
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
    if (part->phase == IN_FIELD) {
        Span text = span_take(rest, line_size(*rest));
        part->phase = rest->size || at_end ? BEFORE_BASE64 : IN_FIELD;
        part_account(part, BYTES_CONTENT, 0, "a header line");
        return part_pass_structure(part, text);
    }
    if (!can_see(*rest, SNIFF_LINE_SIZE, at_end))
        return true;
    if (part->phase == AT_BEGIN_LINE) {
        part->phase = BEFORE_BASE64;
        size_t label_size = label_of(span_first(*rest, SNIFF_LINE_SIZE), PEM_BEGIN).size;
        return part_pass_structure(part,
                                   span_take(rest, PEM_BEGIN.size + label_size + DASHES.size));
    }
    size_t gap = rest->size ? gap_character_size(*rest, false, &pem->is_line_start) : 0;
    if (gap)
        return part_pass_structure(part, span_take(rest, gap));
    if (part->phase == BEFORE_END_LINE)
        return read_end_line(part, rest);
    /* RFC 1421 and OpenPGP have lines such as "Comment: ..." here. */
    part->phase = field_name_of(span_first(*rest, LONG_WORD)).size ? IN_FIELD : IN_BASE64;
    if (part->phase == IN_FIELD)
        return true;
    Bid value = bid_for_encoded_value(&part->kind, &(Position){0}, *rest, false);
    return part_open_child(part, (PartKind){.form = FORM_BASE64,
                                            .is_base64 = true,
                                            .is_embedded = true,
                                            .holds = value.takes ? value.holds : FORM_ENVELOPE});
}

const Layer pem_layer = {.name = "PEM",
                         .needs = LAYERS_PEM,
                         .passes_through = true,
                         .first_bytes = "-",
                         .second_bytes = "-",
                         .may_start = pem_may_start,
                         .spot = spot_pem,
                         .state_size = sizeof(Pem),
                         .step = pem_step};
