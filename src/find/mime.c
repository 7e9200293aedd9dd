/* A mail, or a part of one: a header and a body (RFC 2045). */
#include "core/armor/escape.h"
#include "find/entity.h"

enum { IN_HEADER, AT_BODY, IN_BODY };

static bool recognise_mime(const Part *part, Span start) {
    static const char *const usual[] = {
        "Content-",       "MIME-Version", "From",        "To",           "Subject",
        "Date",           "Received",     "Return-Path", "Delivered-To", "Message-ID",
        "DKIM-Signature", "ARC-",         "AS2-",        "X-",           NULL};
    (void)part;
    return header_has_field(start, usual);
}

/* Text that only began like a header is searched on, in one piece. */
static bool begin_body(Part *part, Span start, bool is_mail) {
    const MimeHeader *header = part->state;
    part->phase = IN_BODY;
    if (part->child && header->is_malformed && !header->media && !header->has_encoding) {
        part->child->kind.is_framing = false;
        return true;
    }
    /* Outlook and bounces keep a mail's header apart from its body. */
    while (start.size && is_filler(start.data[0]))
        span_take(&start, 1);
    return part_open_child(part, is_mail && start.size == 0 ? (PartKind){0} : body_kind(header));
}

static bool mime_step(Part *part, Span *rest, bool at_end) {
    MimeHeader *header = part->state;
    if (part->phase == IN_BODY)
        return part_write_child(part, span_take(rest, SIZE_MAX));
    bool is_mail = !part->parent || part->parent->layer != &multipart_layer;
    if (part->phase == AT_BODY)
        return !can_see(*rest, LOOKAHEAD_MAX / 2, at_end) || begin_body(part, *rest, is_mail);
    if (!entity_read_header(part, header, rest, at_end, is_mail))
        return false;
    part->phase = header->has_ended ? AT_BODY : IN_HEADER;
    return true;
}

static const char *mime_obstacle(const Part *part) {
    const MimeHeader *header = part->state;
    return header->has_length ? "whose Content-Length is not written" : NULL;
}

const Layer mime_layer = {.name = "MIME",
                          .is_silent = true,
                          .state_size = sizeof(MimeHeader),
                          .recognise = recognise_mime,
                          .step = mime_step,
                          .passes_through = true,
                          .obstacle = mime_obstacle};
