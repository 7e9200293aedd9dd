#include "ber/framer.h"

#include <inttypes.h>

void framer_start(Framer *framer, Source *source, const Limits *limits, Error *error) {
    *framer = (Framer){.scanner = {.source = source,
                                   .limits = limits,
                                   .error = error,
                                   .field = "ContentInfo",
                                   .keep = &framer->head}};
}

void framer_free(Framer *framer) {
    buffer_free(&framer->head);
    buffer_free(&framer->tail);
}

static bool enter(Scanner *scanner, Frame *frame, const Frame *parent, uint8_t tag) {
    Header header;
    return scan_expect(scanner, parent, &header, tag) &&
           scan_enter(scanner, frame, parent, &header);
}

static bool take_field(Scanner *scanner, const Frame *frame, const char *field, uint8_t tag) {
    Header header;
    scanner->field = field;
    return scan_expect(scanner, frame, &header, tag) && scan_value(scanner, frame, &header);
}

static bool take_optional(Scanner *scanner, const Frame *frame, uint8_t tag) {
    Header header;
    return scan_peek(scanner, frame, &header) &&
           (header.tag != tag || scan_value(scanner, frame, &header));
}

static bool take_rest(Scanner *scanner, const Frame *frame) {
    Header header;
    while (scan_peek(scanner, frame, &header)) {
        if (header.size == 0)
            return true;
        if (!scan_value(scanner, frame, &header))
            break;
    }
    return false;
}

bool framer_lead(Framer *framer) {
    Scanner *scanner = &framer->scanner;
    Frame *outer = &framer->info;
    Header header;
    framer->shape = SHAPE_OTHER;
    if (!scan_peek(scanner, &OUTERMOST_FRAME, &header))
        return false;
    if (header.tag != TAG_SEQUENCE) {
        scanner->field = "RecipientInfo";
        return scan_value(scanner, &OUTERMOST_FRAME, &header);
    }
    if (!scan_enter(scanner, outer, &OUTERMOST_FRAME, &header) ||
        !scan_peek(scanner, outer, &header))
        return false;
    framer->type_at = framer->fields_at = framer->head.size;
    if (header.tag == TAG_OID) {
        framer->shape = SHAPE_CONTENT_INFO;
        bool ok = take_field(scanner, outer, "contentType", TAG_OID);
        framer->type_end = framer->head.size;
        return ok;
    }
    if (header.tag == TAG_INTEGER) {
        if (!scan_value(scanner, outer, &header) || !take_optional(scanner, outer, TAG_FIELD) ||
            !scan_peek(scanner, outer, &header))
            return false;
        if (header.tag == TAG_SET) {
            framer->shape = SHAPE_BARE_ENVELOPE;
            framer->body = *outer;
            return true;
        }
    }
    return take_rest(scanner, outer) && scan_leave(scanner, outer);
}

static bool open_content_info(Framer *framer) {
    Scanner *scanner = &framer->scanner;
    scanner->field = "content";
    if (!enter(scanner, &framer->wrapper, &framer->info, TAG_FIELD))
        return false;
    framer->body_at = framer->head.size;
    if (!enter(scanner, &framer->body, &framer->wrapper, TAG_SEQUENCE))
        return false;
    framer->fields_at = framer->head.size;
    if (!take_field(scanner, &framer->body, "version", TAG_INTEGER))
        return false;
    scanner->field = "originatorInfo";
    return take_optional(scanner, &framer->body, TAG_FIELD);
}

static bool take_recipients(Framer *framer) {
    Scanner *scanner = &framer->scanner;
    Frame set;
    Header header;
    scanner->field = "recipientInfos";
    framer->recipients_at = framer->head.size;
    if (!enter(scanner, &set, &framer->body, TAG_SET))
        return false;
    while (scan_peek(scanner, &set, &header)) {
        if (header.size == 0)
            return scan_leave(scanner, &set);
        if (++framer->recipient_count > scanner->limits->recipients)
            return SCAN_FAIL(scanner, CMSENV_LIMIT,
                             "there are more than %" PRIu64
                             " recipients; --max-recipients raises the limit",
                             scanner->limits->recipients);
        if (!scan_value(scanner, &set, &header))
            break;
    }
    return false;
}

bool framer_head(Framer *framer) {
    Scanner *scanner = &framer->scanner;
    Frame *info = &framer->content_info;
    if ((framer->shape == SHAPE_CONTENT_INFO && !open_content_info(framer)) ||
        !take_recipients(framer))
        return false;
    framer->content_info_at = framer->head.size;
    scanner->field = "encryptedContentInfo";
    if (!enter(scanner, info, &framer->body, TAG_SEQUENCE) ||
        !take_field(scanner, info, "encryptedContentInfo.contentType", TAG_OID) ||
        !take_field(scanner, info, "encryptedContentInfo.contentEncryptionAlgorithm", TAG_SEQUENCE))
        return false;
    scanner->keep = NULL;
    scanner->field = "encryptedContentInfo.encryptedContent";
    Header *content = &framer->content;
    if (!scan_peek(scanner, info, content))
        return false;
    return content->size == 0 || primitive_form(content->tag) == TAG_CONTEXT ||
           SCAN_FAIL(scanner, CMSENV_MALFORMED, "expected a [0], found %s",
                     tag_name(content->tag, content->number).text);
}

bool framer_content(Framer *framer, Sink sink) {
    Scanner *scanner = &framer->scanner;
    return (framer->content.size == 0 ||
            scan_content(scanner, &framer->content_info, &framer->content, sink)) &&
           scan_leave(scanner, &framer->content_info);
}

bool framer_tail(Framer *framer) {
    Scanner *scanner = &framer->scanner;
    scanner->field = "the fields after the content";
    scanner->keep = &framer->tail;
    framer->tail_at = scanner->offset;
    if (!take_rest(scanner, &framer->body))
        return false;
    scanner->keep = NULL;
    scanner->copy = (Sink){0};
    scanner->field = "ContentInfo";
    return scan_leave(scanner, &framer->body) &&
           (framer->shape == SHAPE_BARE_ENVELOPE ||
            (scan_leave(scanner, &framer->wrapper) && scan_leave(scanner, &framer->info)));
}
