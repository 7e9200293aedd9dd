/* The body of a multipart entity (RFC 2046, 5.1.1): parts between lines that hold a boundary. What
 * is before the first and after the last is searched too. */
#include "find/layers/layers.h"

enum { IN_PREAMBLE, IN_PART, IN_EPILOGUE };

/* How much is looked at after a boundary: two dashes, some padding and a line end. */
enum { LONGEST_TAIL = 48, LONGEST_LINE_END = 2 };

typedef struct {
    uint8_t delimiter[2 + LONGEST_BOUNDARY];
    size_t delimiter_size;
    uint64_t count;
    bool is_at_start; /* of the preamble or a part, where a delimiter needs no line end before it */
    bool ends_lines_with_lf;
} Multipart;

static bool open_next(Part *part, PartKind kind) {
    ((Multipart *)part->state)->is_at_start = true;
    return part_open_child(part, kind);
}

/* Of multipart/signed, the first part is what was signed, and the second should be its signature.
 */
static PartKind kind_of_part(const Part *part, uint64_t number) {
    PartKind kind = {.declared = DECLARED_MIME_PART, .number = number};
    if (part->is_signed && number > 1)
        kind.role = ROLE_EXTRA;
    if (part->is_signed && number == 2)
        kind.declared = DECLARED_SIGNATURE_PART;
    return kind;
}

static bool multipart_begin(Part *part) {
    Multipart *multipart = part->state;
    const MimeHeader *header = part->kind.given;
    span_copy(multipart->delimiter, SPAN_LITERAL("--"));
    span_copy(multipart->delimiter + 2, span_of(header->boundary, header->boundary_size));
    multipart->delimiter_size = 2 + header->boundary_size;
    part->is_signed = header->media == MEDIA_MULTIPART_SIGNED;
    return open_next(part, (PartKind){.role = ROLE_EXPLAINED,
                                      .label = "preamble",
                                      .is_fragment = true,
                                      .is_base64 = part->kind.is_base64});
}

static bool pass_to_part(Part *part, Span bytes) {
    ((Multipart *)part->state)->is_at_start &= bytes.size == 0;
    if (part->phase == IN_PREAMBLE && !is_all_filler(bytes))
        part_account(part, BYTES_PREAMBLE, 0, NULL);
    return part_hand_on(part, bytes);
}

/* The line end before a delimiter belongs to it. If the delimiters' own lines end with a bare LF, a
 * CR before that is the part's: it may be binary, or signed with CRLF. */
static size_t line_end_before(const Multipart *multipart, Span text, size_t at) {
    if (at == 0 || !is_line_end(text.data[at - 1]))
        return 0;
    bool is_crlf = at > 1 && text.data[at - 2] == '\r' && text.data[at - 1] == '\n';
    return is_crlf && !multipart->ends_lines_with_lf ? 2 : 1;
}

/* rest starts with a line end of this size and the delimiter, which may still be the start of a
 * longer word. */
static bool read_delimiter(Part *part, Span *rest, size_t before) {
    Multipart *multipart = part->state;
    size_t size = before + multipart->delimiter_size;
    Span tail = span_first(span_after(*rest, size), LONGEST_TAIL), left = tail;
    bool is_last = span_take(&left, span_starts_with(left, SPAN_LITERAL("--")) ? 2 : 0).size;
    text_take_while(&left, " \t");
    if (left.size && !is_line_end(left.data[0]))
        return pass_to_part(part, span_take(rest, before + 1));
    multipart->ends_lines_with_lf = left.size && left.data[0] == '\n';
    size += tail.size - left.size + line_end_size(left);
    if (!part_close_child(part) || !part_pass_structure(part, span_take(rest, size)))
        return false;
    part->phase = is_last ? IN_EPILOGUE : IN_PART;
    if (is_last)
        return open_next(part,
                         (PartKind){.role = ROLE_EXTRA, .label = "epilogue", .is_fragment = true});
    return open_next(part, kind_of_part(part, ++multipart->count));
}

static bool multipart_step(Part *part, Span *rest, bool at_end) {
    const Multipart *multipart = part->state;
    if (part->phase == IN_EPILOGUE)
        return part_hand_on(part, span_take(rest, SIZE_MAX));
    size_t at = text_find(*rest, span_of(multipart->delimiter, multipart->delimiter_size));
    if (at == rest->size) {
        size_t held =
            at_end ? 0 : smaller(rest->size, multipart->delimiter_size + LONGEST_LINE_END);
        return pass_to_part(part, span_take(rest, rest->size - held));
    }
    size_t before = line_end_before(multipart, *rest, at);
    if (before == 0 && (at > 0 || !multipart->is_at_start))
        return pass_to_part(part, span_take(rest, at + 1));
    if (!pass_to_part(part, span_take(rest, at - before)))
        return false;
    return !can_see(*rest, before + multipart->delimiter_size + LONGEST_TAIL, at_end) ||
           read_delimiter(part, rest, before);
}

/* RFC 7103, 7.7: real mail lacks its last boundary. An envelope's own lengths show whether it is
 * whole, but nothing shows that of what was signed. */
static bool multipart_finish(Part *part) {
    const Multipart *multipart = part->state;
    bool has_signature = part->is_signed && multipart->count > 1;
    if (!part_close_child(part))
        return false;
    if (part->phase == IN_PREAMBLE && !part->kind.is_base64)
        part_account(part, BYTES_CONTENT, 0, NULL);
    if (part->phase == IN_EPILOGUE || part->kind.is_base64 || has_signature)
        return true;
    return part_remark(part, part->phase == IN_PREAMBLE ? "its boundary never comes"
                                                        : "its last boundary is missing");
}

const Layer multipart_layer = {.name = "MIME multipart",
                               .part_name = "MIME part",
                               .needs = LAYERS_MAIL,
                               .numbers_nest = true,
                               .passes_through = true,
                               .form = FORM_MULTIPART,
                               .state_size = sizeof(Multipart),
                               .begin = multipart_begin,
                               .step = multipart_step,
                               .finish = multipart_finish};
