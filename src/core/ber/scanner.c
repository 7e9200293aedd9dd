#include "core/ber/scanner.h"

static const Frame outermost = {.end = UINT64_MAX};

bool scanner_fail(Scanner *scanner, cmsenv_status status, const char *format, ...) {
    Error *error = scanner->error;
    const FieldName *field = &scanner->field;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(error, status, format, arguments);
    va_end(arguments);
    (void)snprintf(error->field, sizeof error->field, "%s%s%s", field->outer,
                   field->inner ? "." : "", field->inner ? field->inner : "");
    error->offset = scanner->offset;
    return false;
}

static void note_departure(Scanner *scanner, const char *reason) {
    if (!scanner->non_der.reason)
        scanner->non_der = (NonDerEncoding){reason, scanner->field, scanner->offset};
}

static bool is_watched(const Scanner *scanner) {
    return scanner->depth <= scanner->watched && scanner->events;
}

/* Counts bytes toward the limit before they arrive. */
static bool count_metadata(Scanner *scanner, uint64_t size) {
    scanner->metadata += scanner->in_content ? 0 : size;
    return scanner->metadata <= scanner->limits->metadata ||
           scanner_fail(scanner, CMSENV_LIMIT,
                        "more than %" PRIu64 " bytes lie outside the content; " OPTION
                        "max-metadata raises the limit",
                        scanner->limits->metadata);
}

static void pass_on(Scanner *scanner, size_t size) {
    scanner->offset += size;
    scanner->unsent.size += size;
}

bool scanner_send(Scanner *scanner) {
    Span bytes = span_take(&scanner->unsent, SIZE_MAX);
    if (bytes.size && !scanner->in_content && scanner->keep) {
        buffer_add(scanner->keep, bytes);
        if (!buffer_check(scanner->keep, scanner->error))
            return false;
    }
    return sink_write(scanner->copy, bytes, scanner->error);
}

static bool end_value(Scanner *scanner) {
    scanner->is_whole = scanner->depth == 0;
    return !is_watched(scanner) || scanner->events->done(scanner->context);
}

static bool leave_frame(Scanner *scanner, Span end_of_contents) {
    if (is_watched(scanner) && !scanner->events->close(scanner->context))
        return false;
    scanner->parent = --scanner->depth ? &scanner->frames[scanner->depth - 1] : &outermost;
    if (!count_metadata(scanner, end_of_contents.size))
        return false;
    pass_on(scanner, end_of_contents.size);
    return end_value(scanner);
}

static bool leave_full_frames(Scanner *scanner) {
    while (scanner->offset == scanner->parent->end) {
        if (scanner->parent->indefinite)
            return scanner_fail(scanner, CMSENV_MALFORMED, "an end-of-contents is missing");
        if (!leave_frame(scanner, NO_SPAN))
            return false;
    }
    return true;
}

static bool has_spare_octet(Span integer) {
    return integer.size >= 2 && integer.data[0] == (integer.data[1] >= 0x80 ? 0xff : 0);
}

/* Whether it is plain at a glance that no rule below concerns a value. */
static inline bool is_plain(const Header *header, Span contents) {
    enum { PLAIN = 1 << TAG_OCTET_STRING | 1 << TAG_NULL | 1 << TAG_OID };
    uint8_t tag = header->tag;
    if (tag < 32)
        return PLAIN >> tag & 1 || is_string(tag) ||
               (tag == TAG_INTEGER && !has_spare_octet(contents));
    return tag == TAG_SEQUENCE || tag == TAG_SET || tag >> 6;
}

/* The same for whole values in DER, with all that is in them. */
static bool are_plain(Span values, uint64_t depth_left) {
    for (Header header; !header_read(&header, values);) {
        Span contents = {values.data + header.size, (size_t)header.length};
        if (!header.minimal || header.length > values.size - header.size ||
            !is_plain(&header, contents) ||
            (is_constructed(header.tag) && !(depth_left && are_plain(contents, depth_left - 1))))
            return false;
        values = span_of(contents.data + contents.size, values.size - header.size - contents.size);
    }
    return values.size == 0;
}

/* The rules of X.690 for single universal types. asn1c does not survive some breaches of them.
 * start is up to two octets of the contents. */
static bool check_universal(Scanner *scanner, const Header *header, Span start) {
    uint8_t type = primitive_form(header->tag);
    bool constructed = is_constructed(header->tag);
    const char *problem = NULL;
    if (type == TAG_BOOLEAN || type == TAG_INTEGER || type == TAG_NULL || type == TAG_OID)
        problem = constructed ? "is constructed" : NULL;
    else if (header->number == 16 || header->number == 17)
        problem = constructed || (header->number == 16 && scanner->takes_primitive_sequence)
                      ? NULL
                      : "is primitive";
    else if (constructed && (type == TAG_BIT_STRING || is_string(type)))
        note_departure(scanner, "a string is constructed");
    if (header->tag == TAG_INTEGER && has_spare_octet(start))
        note_departure(scanner, "an INTEGER has more octets than it needs");
    if (header->tag == TAG_BIT_STRING && (!start.size || start.data[0] > (start.size == 1 ? 0 : 7)))
        problem = "has no valid count of unused bits";
    return !problem || scanner_fail(scanner, CMSENV_MALFORMED, "%s %s",
                                    tag_name(header->tag, header->number).text, problem);
}

static bool check_segment(Scanner *scanner, const Header *segment) {
    uint8_t string = scanner->parent->tag, type = segment->tag | TAG_CONSTRUCTED;
    if (!scanner->in_content && !is_string(string))
        return true;
    return type == (TAG_OCTET_STRING | TAG_CONSTRUCTED) || (type == string && is_string(type)) ||
           scanner_fail(scanner, CMSENV_MALFORMED, "expected a piece of a string, found %s",
                        tag_name(segment->tag, segment->number).text);
}

static bool enter_frame(Scanner *scanner, const Header *header) {
    Frame frame = {scanner->parent->end, header->length == INDEFINITE, header->tag};
    if (scanner->depth == scanner->limits->depth)
        return scanner_fail(scanner, CMSENV_LIMIT,
                            "values nest more than %" PRIu64 " deep; " OPTION
                            "max-depth raises the limit",
                            scanner->limits->depth);
    if (!frame.indefinite)
        frame.end = scanner->offset + header->size + header->length;
    scanner->frames[scanner->depth] = frame;
    scanner->parent = &scanner->frames[scanner->depth++];
    return count_metadata(scanner, header->size);
}

/* How many octets of the contents are checked together with the header. */
static size_t start_size(const Header *header) {
    bool is_checked = header->tag == TAG_INTEGER || header->tag == TAG_BIT_STRING;
    return is_checked ? smaller(header->length, 2) : 0;
}

static bool take_contents(Scanner *scanner, Span *rest) {
    if (scanner->left == 0)
        return true;
    Span bytes = span_take(rest, scanner->left);
    scanner->left -= bytes.size;
    pass_on(scanner, bytes.size);
    if (scanner->in_content &&
        !(scanner_send(scanner) && sink_write(scanner->content, bytes, scanner->error)))
        return false;
    return scanner->left || end_value(scanner);
}

/* A constructed value need not be entered if its owner does not look inside, and nothing there can
 * fail. That is asked at one depth only, so no byte is read more than twice. */
static bool can_pass_whole(const Scanner *scanner, const Header *header, Span rest) {
    const Limits *limits = scanner->limits;
    return scanner->depth == scanner->watched && scanner->depth < limits->depth &&
           !scanner->in_content && header->length <= rest.size && !is_string(header->tag) &&
           header->size + header->length <= limits->metadata - scanner->metadata &&
           are_plain(span_first(rest, header->length), limits->depth - scanner->depth - 1);
}

static bool begin_value(Scanner *scanner, const Header *header, Span *rest) {
    if (!check_segment(scanner, header))
        return false;
    if (is_watched(scanner) && !scanner->events->begin(scanner->context, header))
        return false;
    span_take(rest, header->size);
    Span start = span_first(*rest, start_size(header));
    if (!is_plain(header, start) && !check_universal(scanner, header, start))
        return false;
    if (scanner->in_content && is_constructed(header->tag))
        note_departure(scanner, "the content is a constructed string");
    if (!header->minimal)
        note_departure(scanner, header->length == INDEFINITE
                                    ? "a length is indefinite"
                                    : "a length has more octets than it needs");
    bool is_opaque = !is_constructed(header->tag) || can_pass_whole(scanner, header, *rest);
    if (is_opaque ? !count_metadata(scanner, header->size + header->length)
                  : !enter_frame(scanner, header))
        return false;
    pass_on(scanner, header->size);
    scanner->left = is_opaque ? header->length : 0;
    return !is_opaque || scanner->left || end_value(scanner);
}

/* Takes a header off rest. If that or the start of the contents is not all there, it takes nothing
 * and succeeds. */
static bool take_header(Scanner *scanner, Span *rest) {
    const Frame *parent = scanner->parent;
    Header header;
    const char *problem = header_read(&header, *rest);
    if (problem)
        return problem == header_is_cut || scanner_fail(scanner, CMSENV_MALFORMED, "%s", problem);
    uint64_t claimed = header.size + (header.length == INDEFINITE ? 0 : header.length);
    if (claimed > parent->end - scanner->offset)
        return scanner_fail(scanner, CMSENV_MALFORMED,
                            "a value claims %" PRIu64 " bytes where its parent has %" PRIu64
                            " left",
                            claimed, parent->end - scanner->offset);
    if (primitive_form(header.tag) != 0)
        return rest->size < header.size + start_size(&header) ||
               begin_value(scanner, &header, rest);
    if (!parent->indefinite || header.tag != 0 || claimed != END_OF_CONTENTS.size)
        return scanner_fail(scanner, CMSENV_MALFORMED, "an end-of-contents is out of place");
    return leave_frame(scanner, span_take(rest, claimed));
}

/* Takes bytes until rest is empty, the value is whole, or a header is cut. */
static bool take_all(Scanner *scanner, Span *bytes) {
    bool ok = true;
    Span rest = *bytes;
    scanner->unsent = span_first(rest, 0);
    for (size_t last = SIZE_MAX; ok && rest.size && rest.size < last && !scanner->is_whole;) {
        last = rest.size;
        ok = (scanner->left || take_header(scanner, &rest)) && take_contents(scanner, &rest) &&
             (scanner->left || leave_full_frames(scanner));
    }
    *bytes = rest;
    return scanner_send(scanner) && ok;
}

bool scanner_write(Scanner *scanner, Span *rest) {
    if (scanner->depth == 0)
        scanner->parent = &outermost;
    while (rest->size && !scanner->is_whole) {
        if (!scanner->held_size && !take_all(scanner, rest))
            return false;
        if (rest->size == 0 || scanner->is_whole)
            break;
        /* A byte at a time, because what follows the header may follow the whole value. */
        scanner->held[scanner->held_size++] = span_take(rest, 1).data[0];
        Span held = span_of(scanner->held, scanner->held_size);
        if (!take_all(scanner, &held))
            return false;
        scanner->held_size = held.size;
    }
    return true;
}

bool scanner_finish(Scanner *scanner) {
    scanner->offset += scanner->held_size;
    return scanner->is_whole ||
           scanner_fail(scanner, CMSENV_MALFORMED, "the input ends here; it is cut short");
}

bool scan_span(Span *value, Span bytes, const Limits *limits, Error *error) {
    Frame frames[DEPTH_CEILING];
    Scanner scanner = {.limits = limits, .error = error, .frames = frames, .field = {"value"}};
    bool ok = scanner_write(&scanner, &(Span){bytes.data, bytes.size}) && scanner_finish(&scanner);
    *value = ok ? span_first(bytes, scanner.offset) : NO_SPAN;
    return ok;
}
