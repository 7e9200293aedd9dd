/* What MIME and HTTP share: a header, and a body that is read as the header says. */
#include "find/layers/layers.h"

bool entity_read_header(Part *part, MimeHeader *header, Span *rest, bool at_end, bool is_mail) {
    Span lines = *rest;
    bool is_kept = true;
    for (Span piece = lines; is_kept && !header->has_ended && (piece.size || at_end);) {
        piece = mime_header_take(header, rest, at_end);
        if (is_mail && !header->describes_content && !header->has_ended && piece.size)
            is_kept = part_keep_header(part, piece);
    }
    if (!is_kept)
        return part_fault_from_error(part);
    lines.size -= rest->size;
    header->size += lines.size;
    header->is_of_mail &= is_mail;
    part->has_header = true;
    PartKind kind = {.form = FORM_SEARCHED, .role = ROLE_EXPLAINED, .is_fragment = true};
    return lines.size == 0 ||
           ((part->child || part_open_child(part, kind)) && part_hand_on(part, lines));
}

static Declared declaration_of(const MimeHeader *header) {
    if (header->media == MEDIA_SIGNATURE)
        return DECLARED_CMS;
    if (header->media == MEDIA_ENVELOPE || header->media == MEDIA_WRAPPER || header->is_named_p7m)
        return DECLARED_MESSAGE;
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
        return (PartKind){.form = FORM_MULTIPART, .given = header, .is_base64 = kind.is_base64};
    if (header->encoding == TRANSFER_QUOTED_PRINTABLE)
        kind.form = FORM_QUOTED_PRINTABLE;
    return kind;
}

static void note_obstacles(Part *part, const MimeHeader *header) {
    if (header->media == MEDIA_MULTIPART_SIGNED)
        part->obstacle = "which is signed";
    else if (header->has_length)
        part->obstacle = "whose Content-Length is not written";
    else if (header->has_digest)
        part->obstacle = "whose Content-MD5 or other digest is not written";
    else if (header->has_size)
        part->obstacle = "whose size in the Content-Disposition is not written";
    if (header->has_dkim && part->rewritten.write)
        part->note = "the mail has a DKIM-Signature, which no longer fits its body";
}

bool entity_check_encoding(Part *part, const MimeHeader *header) {
    if (header->coding == CODING_BROTLI)
        return part_leave_unread(part, CMSENV_UNSUPPORTED, "a body in Brotli is not read");
    return header->encoding != TRANSFER_UNKNOWN ||
           part_leave_unread(
               part, CMSENV_UNSUPPORTED,
               "a body in an unknown Content-Transfer-Encoding, such as x-uuencode, is not read");
}

PartKind entity_end_header(Part *part, const MimeHeader *header, Span start) {
    /* Outlook and bounces keep a mail's header apart from its body. */
    bool is_alone =
        !is_mime_part(&part->kind) && start.size < ENTITY_LOOKS_AHEAD && is_all_filler(start);
    PartKind body = is_alone ? (PartKind){0} : body_kind(header);
    ByteKind kind = header->has_fields ? BYTES_CONTENT : BYTES_STRUCTURE;
    if (header->is_signature && part->kind.declared == DECLARED_SIGNATURE_PART) {
        kind = BYTES_SIGNATURE;
        body.role = ROLE_EXPLAINED;
    } else if (!is_alone && declaration_of(header) >= DECLARED_CMS) {
        kind = header->is_of_mail ? BYTES_MAIL_HEADER : BYTES_HEADER;
        part_excuse_text(part, header->size);
    } else if (!is_alone && header->media == MEDIA_MULTIPART_SIGNED) {
        kind = BYTES_MAIL_HEADER;
    }
    part->is_carrier = kind != BYTES_CONTENT && !header->is_named_for_file;
    part_account(part, kind, 0, part->kind.number ? NULL : "header");
    note_obstacles(part, header);
    return body;
}
