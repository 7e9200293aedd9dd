#include "find/entity.h"

static bool keep_field(Part *part, Span piece) {
    if (part->mail_header.size + piece.size > LONGEST_KEPT_HEADER)
        return part_fault(part, CMSENV_UNSUPPORTED, "--peel keeps no header of more than %d bytes",
                          LONGEST_KEPT_HEADER);
    buffer_add(&part->mail_header, piece);
    return buffer_check(&part->mail_header, part->reading->error);
}

/* A header that has only MIME's own fields is not that of a mail. */
static void forget_if_no_mail(Part *part) {
    Span rest = buffer_span(&part->mail_header);
    if (text_is(field_name_of(text_take_line(&rest)), "MIME-Version") && rest.size == 0)
        buffer_free(&part->mail_header);
}

bool entity_read_header(Part *part, MimeHeader *header, Span *rest, bool at_end, bool is_mail) {
    Span lines = *rest;
    for (Span piece = lines; !header->has_ended && !part->is_done && (piece.size || at_end);) {
        piece = mime_header_take(header, rest, at_end);
        if (is_mail && part->reading->keeps_headers && !header->describes_content &&
            !header->has_ended && piece.size && !keep_field(part, piece))
            return false;
    }
    if (header->has_ended)
        forget_if_no_mail(part);
    lines.size -= rest->size;
    if (lines.size && !part->child &&
        !part_open_child(part, (PartKind){.layer = &search_layer, .is_framing = true}))
        return false;
    return part_write_child(part, lines);
}

static Declared declaration_of(const MimeHeader *header) {
    if (header->media == MEDIA_ENVELOPE)
        return DECLARED_MESSAGE;
    /* RFC 8551, 3.10. A file of that name may be signed instead. */
    if (header->media == MEDIA_WRAPPER || header->media == MEDIA_SIGNATURE || header->is_named_p7m)
        return DECLARED_CMS;
    return header->media ? DECLARED_OTHER : DECLARED_NOTHING;
}

PartKind body_kind(const MimeHeader *header) {
    bool is_multipart = header->media == MEDIA_MULTIPART || header->media == MEDIA_MULTIPART_SIGNED;
    PartKind kind = {.declared = declaration_of(header),
                     .is_base64 = header->encoding == TRANSFER_BASE64};
    if (header->coding == CODING_DEFLATE)
        kind.declared = DECLARED_ZLIB;
    if (header->coding)
        return kind;
    /* RFC 2045, 6.4, forbids a multipart to have an encoding, and one that states any mostly has
     * none. */
    if (is_multipart && header->boundary_size)
        return (PartKind){.layer = &multipart_layer, .given = header, .is_base64 = kind.is_base64};
    if (header->encoding == TRANSFER_QUOTED_PRINTABLE)
        kind.layer = &quoted_printable_layer;
    return kind;
}
