/* A mail, or a part of one: a header and a body (RFC 2045). */
#include "find/layers/layers.h"

enum { IN_HEADER, AT_BODY, IN_BODY };

typedef struct {
    Relabel relabel;
    MimeHeader header;
} Mime;

static bool bid_for_mime(const PartKind *kind, Span start) {
    return is_declared_entity(kind) || starts_with_mail_header(start);
}

/* Text that only began like a header is searched on, in one piece. */
static bool begin_body(Part *part, Span start) {
    const MimeHeader *header = &((Mime *)part->state)->header;
    PartKind body = entity_end_header(part, header, start);
    part->phase = IN_BODY;
    if (part->child && header->is_malformed && !header->media && !header->has_encoding) {
        part->child->kind.role = part->kind.role;
        return true;
    }
    return entity_check_encoding(part, header) && part_open_child(part, body);
}

static bool mime_step(Part *part, Span *rest, bool at_end) {
    MimeHeader *header = &((Mime *)part->state)->header;
    if (part->phase == IN_BODY)
        return part_hand_on(part, span_take(rest, SIZE_MAX));
    if (part->phase == AT_BODY)
        return !can_see(*rest, ENTITY_LOOKS_AHEAD, at_end) || begin_body(part, *rest);
    bool ok = entity_read_header(part, header, rest, at_end, true);
    part->phase = header->has_ended ? AT_BODY : IN_HEADER;
    return ok;
}

static bool mime_begin(Part *part) {
    Mime *mime = part->state;
    return relabel_start(&mime->relabel, part, &mime->header);
}

const Layer mime_layer = {.name = "MIME",
                          .needs = LAYERS_MAIL,
                          .is_silent = true,
                          .passes_through = true,
                          .bid = bid_for_mime,
                          .reads_entities = true,
                          .state_size = sizeof(Mime),
                          .begin = mime_begin,
                          .step = mime_step,
                          .finish = relabel_finish,
                          .free = relabel_free};
