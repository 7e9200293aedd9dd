#include "ber/scanner.h"

#include <inttypes.h>

void scan_depart(Scanner *scanner, uint64_t offset, const char *reason) {
    if (!scanner->departure.reason || offset < scanner->departure.offset)
        scanner->departure = (Departure){reason, scanner->field, offset};
}

static void note_irregular(Scanner *scanner, const char *reason) {
    scanner->irregular |= !scanner->in_content;
    scan_depart(scanner, scanner->offset, reason);
}

static bool fail_cut(Scanner *scanner) {
    scanner->offset += scanner->source->window.size;
    return SCAN_FAIL(scanner, CMSENV_MALFORMED, "the input ends here; it is cut short");
}

/* Passes size bytes to wherever they are wanted. */
static bool consume(Scanner *scanner, uint64_t size, Sink content) {
    if (!scanner->in_content) {
        if (scanner->metadata + size > scanner->limits->metadata)
            return SCAN_FAIL(scanner, CMSENV_LIMIT,
                             "more than %" PRIu64
                             " bytes lie outside the content; --max-metadata raises the limit",
                             scanner->limits->metadata);
        scanner->metadata += size;
    }
    while (size) {
        scanner->source->needed = size;
        if (!source_peek(scanner->source, 1, scanner->error))
            return false;
        scanner->source->needed = 0;
        Span bytes = source_take(scanner->source, size);
        if (bytes.size == 0)
            return fail_cut(scanner);
        if (!scanner->in_content && scanner->keep) {
            buffer_add(scanner->keep, bytes);
            if (!buffer_check(scanner->keep, scanner->error))
                return false;
        }
        if (!sink_write(scanner->copy, bytes, scanner->error) ||
            !sink_write(content, bytes, scanner->error))
            return false;
        scanner->offset += bytes.size;
        size -= bytes.size;
    }
    return true;
}

/* Asks for no byte past the header, because text may follow an armored message. */
static bool read_header(Scanner *scanner, Header *header) {
    Source *source = scanner->source;
    const char *problem;
    while ((problem = header_read(header, source->window)) == header_is_cut) {
        size_t had = source->window.size;
        if (!source_peek(source, had + 1, scanner->error))
            return false;
        if (source->window.size == had)
            return fail_cut(scanner);
    }
    return !problem || SCAN_FAIL(scanner, CMSENV_MALFORMED, "%s", problem);
}

bool scan_peek(Scanner *scanner, const Frame *frame, Header *header) {
    uint64_t room = frame->end - scanner->offset;
    *header = (Header){0};
    if (room == 0)
        return !frame->indefinite ||
               SCAN_FAIL(scanner, CMSENV_MALFORMED, "an end-of-contents is missing");
    if (!read_header(scanner, header))
        return false;
    uint64_t claimed = header->size + (header->length == INDEFINITE ? 0 : header->length);
    if (claimed > room)
        return SCAN_FAIL(scanner, CMSENV_MALFORMED,
                         "a value claims %" PRIu64 " bytes where its parent has %" PRIu64 " left",
                         claimed, room);
    if (primitive_form(header->tag) != 0)
        return true;
    if (!frame->indefinite || header->tag != 0 || claimed != END_OF_CONTENTS.size)
        return SCAN_FAIL(scanner, CMSENV_MALFORMED, "an end-of-contents is out of place");
    *header = (Header){0};
    return true;
}

bool scan_expect(Scanner *scanner, const Frame *frame, Header *header, uint8_t tag) {
    if (!scan_peek(scanner, frame, header))
        return false;
    if (header->size == 0)
        return SCAN_FAIL(scanner, CMSENV_MALFORMED, "this field is missing");
    return header->tag == tag ||
           SCAN_FAIL(scanner, CMSENV_MALFORMED, "expected %s (0x%02x), found %s (0x%02x)",
                     tag_name(tag, tag & 0x1f).text, tag,
                     tag_name(header->tag, header->number).text, header->tag);
}

static bool consume_header(Scanner *scanner, const Header *header) {
    if (!header->minimal)
        note_irregular(scanner, header->length == INDEFINITE
                                    ? "a length is indefinite"
                                    : "a length has more octets than it needs");
    return consume(scanner, header->size, (Sink){0});
}

bool scan_enter(Scanner *scanner, Frame *frame, const Frame *parent, const Header *header) {
    *frame = (Frame){parent->end, header->length == INDEFINITE, parent->depth + 1};
    if (frame->depth > scanner->limits->depth)
        return SCAN_FAIL(scanner, CMSENV_LIMIT,
                         "values nest more than %" PRIu64 " deep; --max-depth raises the limit",
                         scanner->limits->depth);
    if (!frame->indefinite)
        frame->end = scanner->offset + header->size + header->length;
    return consume_header(scanner, header);
}

bool scan_leave(Scanner *scanner, const Frame *frame) {
    Header header;
    if (!scan_peek(scanner, frame, &header))
        return false;
    if (header.size)
        return SCAN_FAIL(scanner, CMSENV_MALFORMED, "%s follows the last field",
                         tag_name(header.tag, header.number).text);
    return !frame->indefinite || consume(scanner, END_OF_CONTENTS.size, (Sink){0});
}

/* The rules of X.690 for single universal types. asn1c does not survive some breaches of them. */
static bool check_universal(Scanner *scanner, const Header *header) {
    uint8_t type = primitive_form(header->tag);
    bool constructed = is_constructed(header->tag);
    const char *problem = NULL;
    if (type == TAG_BOOLEAN || type == TAG_INTEGER || type == TAG_NULL || type == TAG_OID)
        problem = constructed ? "is constructed" : NULL;
    else if (header->number == 16 || header->number == 17)
        problem = constructed ? NULL : "is primitive";
    else if (constructed && (type == TAG_BIT_STRING || is_string(type)))
        note_irregular(scanner, "a string is constructed");
    if (header->tag == TAG_BIT_STRING || header->tag == TAG_INTEGER) {
        size_t wanted = header->size + smaller(header->length, 2);
        if (!source_peek(scanner->source, wanted, scanner->error))
            return false;
        Span start = span_after(span_first(scanner->source->window, wanted), header->size);
        if (header->tag == TAG_INTEGER && start.size == 2 &&
            start.data[0] == (start.data[1] >= 0x80 ? 0xff : 0))
            scan_depart(scanner, scanner->offset, "an INTEGER has more octets than it needs");
        if (header->tag == TAG_BIT_STRING &&
            (header->length == 0 || (start.size && start.data[0] > (header->length == 1 ? 0 : 7))))
            problem = "has no valid count of unused bits";
    }
    return !problem || SCAN_FAIL(scanner, CMSENV_MALFORMED, "%s %s",
                                 tag_name(header->tag, header->number).text, problem);
}

static bool check_segment(Scanner *scanner, const Header *string, const Header *segment) {
    uint8_t type = segment->tag | TAG_CONSTRUCTED;
    if (type == (TAG_OCTET_STRING | TAG_CONSTRUCTED) || (type == string->tag && is_string(type)))
        return true;
    return SCAN_FAIL(scanner, CMSENV_MALFORMED, "expected a piece of a string, found %s",
                     tag_name(segment->tag, segment->number).text);
}

static bool scan_tree(Scanner *scanner, const Frame *parent, const Header *header, Sink content) {
    if (header->tag >> 6 == 0 && !check_universal(scanner, header))
        return false;
    if (!is_constructed(header->tag) && !scanner->in_content && header->minimal)
        return consume(scanner, header->size + header->length, content);
    if (!is_constructed(header->tag))
        return consume_header(scanner, header) && consume(scanner, header->length, content);
    Frame frame;
    Header child;
    if (!scan_enter(scanner, &frame, parent, header))
        return false;
    bool holds_segments = scanner->in_content || is_string(header->tag);
    while (scan_peek(scanner, &frame, &child)) {
        if (child.size == 0)
            return scan_leave(scanner, &frame);
        if ((holds_segments && !check_segment(scanner, header, &child)) ||
            !scan_tree(scanner, &frame, &child, content))
            break;
    }
    return false;
}

bool scan_value(Scanner *scanner, const Frame *parent, const Header *header) {
    return scan_tree(scanner, parent, header, (Sink){0});
}

bool scan_content(Scanner *scanner, const Frame *parent, const Header *header, Sink sink) {
    if (is_constructed(header->tag))
        scan_depart(scanner, scanner->offset, "the content is a constructed string");
    scanner->in_content = true;
    bool ok = scan_tree(scanner, parent, header, sink);
    scanner->in_content = false;
    return ok;
}

bool scan_span(Span *value, Span bytes, const Limits *limits, Error *error) {
    Source source = source_of_span(bytes);
    Scanner scanner = {.source = &source, .limits = limits, .error = error, .field = "value"};
    Header header;
    bool ok = scan_peek(&scanner, &OUTERMOST_FRAME, &header) &&
              scan_value(&scanner, &OUTERMOST_FRAME, &header);
    *value = ok ? span_first(bytes, scanner.offset) : NO_SPAN;
    return ok;
}
