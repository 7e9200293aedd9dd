/* The two layers that only peeling has. One goes into an S/MIME entity, or else writes it. The
 * other writes content that is no MIME. Both put the fields of the outer mail before what they
 * write. */
#include "find/layers/layers.h"

enum { IN_HEADER, IN_INNER_LAYER, IN_CONTENT };

enum { LONGEST_HEADER = 2 << 20 };

typedef struct {
    MimeHeader header;
    Buffer lines;
} Entity;

static bool is_layer(const MimeHeader *header) {
    return header->has_blank_line &&
           (header->media == MEDIA_ENVELOPE || header->media == MEDIA_WRAPPER ||
            (header->media == MEDIA_MULTIPART_SIGNED && header->boundary_size));
}

static MimeHeader header_of(Span start) {
    MimeHeader header = {0};
    for (bool is_header = field_name_of(start).size; is_header && !header.has_ended;)
        mime_header_take(&header, &start, true);
    return header;
}

bool can_be_peeled(Span start) {
    MimeHeader header = header_of(start);
    return starts_with_cms_layer(start) || is_layer(&header);
}

bool starts_with_clear_signed(Span start) {
    MimeHeader header = header_of(start);
    return is_layer(&header) && header.media == MEDIA_MULTIPART_SIGNED;
}

/* ---- Writing ---- */

static bool write_content(const Part *part, Span bytes) {
    return sink_write(((PeeledOutput *)part_owner(part))->content, bytes, part->error);
}

static Span line_end_of(Span text) {
    Span after = span_after(text, line_size(text));
    return span_starts_with(after, SPAN_LITERAL("\n")) ? SPAN_LITERAL("\n") : SPAN_LITERAL("\r\n");
}

/* Writes the fields of the outer mails, with these line ends. */
static bool begin_output(Part *part, Span line_end) {
    PeeledOutput *output = part_owner(part);
    Buffer text = {.failed = output->mail_header.failed};
    part->phase = IN_CONTENT;
    if (part_is_under_signature(part))
        notice_add(output->notice, "the content is signed, and its signatures were not verified");
    for (Span rest = buffer_span(&output->mail_header); rest.size;) {
        buffer_add(&text, text_take_line(&rest));
        buffer_add(&text, line_end);
    }
    bool ok = sink_flush(output->content, &text, part->error);
    buffer_free(&text);
    return ok;
}

/* Content that was the body of a mail becomes that again. An attachment stays as it is. */
static bool begin_bare_content(Part *part, Span start) {
    Buffer *fields = &((PeeledOutput *)part_owner(part))->mail_header;
    Span line_end = line_end_of(buffer_span(fields));
    if (fields->size && (!sniff_text(start) || sniff_foreign(start)))
        buffer_add_text(
            fields, "Content-Type: application/octet-stream\nContent-Transfer-Encoding: binary\n");
    if (fields->size)
        buffer_add_text(fields, "\r\n");
    return begin_output(part, line_end);
}

/* ---- What starts like a header ---- */

/* A letter can start with "To: whom it may concern" and a blank line, but has no address there. */
static bool is_whole_header(const Entity *entity) {
    static const char *const addresses[] = {"From", "To", NULL};
    Span rest = buffer_span(&entity->lines), first = text_take_line(&rest);
    bool is_salutation = name_is_among(field_name_of(first), addresses) &&
                         !text_contains(first, "@") && text_trimmed(rest).size == 0;
    return entity->header.has_blank_line && !is_salutation &&
           starts_with_mail_header(buffer_span(&entity->lines));
}

/* RFC 8551, 3.1: a sender protects a mail's header by wrapping all of the mail. */
static bool wraps_mail(const Entity *entity, const PeeledOutput *output) {
    const MimeHeader *header = &entity->header;
    return header->media == MEDIA_MAIL && output->mail_header.size && !header->is_forwarded &&
           header->encoding == TRANSFER_AS_IT_IS && !header->coding &&
           !is_header_of_mail(buffer_span(&entity->lines));
}

static bool end_header(Part *part) {
    const Entity *entity = part->state;
    const MimeHeader *header = &entity->header;
    PeeledOutput *output = part_owner(part);
    Span lines = buffer_span(&entity->lines);
    if (!is_whole_header(entity))
        return begin_bare_content(part, lines) && write_content(part, lines);
    if (is_layer(header) || wraps_mail(entity, output)) {
        part->phase = IN_INNER_LAYER;
        mail_fields_merge(&output->mail_header, lines, header->protects_header, output->notice);
        return buffer_check(&output->mail_header, part->error) &&
               part_open_child(part, body_kind(header));
    }
    Buffer kept = {0};
    mail_fields_weigh(&output->mail_header, &kept, lines, header->protects_header, output->notice);
    bool ok =
        begin_output(part, line_end_of(lines)) && sink_flush(output->content, &kept, part->error);
    buffer_free(&kept);
    return ok;
}

static bool entity_step(Part *part, Span *rest, bool at_end) {
    Entity *entity = part->state;
    if (part->phase == IN_INNER_LAYER)
        return part_write_child(part, span_take(rest, SIZE_MAX));
    if (part->phase == IN_CONTENT)
        return write_content(part, span_take(rest, SIZE_MAX));
    buffer_add(&entity->lines, mime_header_take(&entity->header, rest, at_end));
    if (!buffer_check(&entity->lines, part->error))
        return false;
    if (entity->lines.size + ((PeeledOutput *)part_owner(part))->mail_header.size > LONGEST_HEADER)
        return begin_bare_content(part, buffer_span(&entity->lines)) &&
               write_content(part, buffer_span(&entity->lines));
    return !entity->header.has_ended || end_header(part);
}

static void entity_free(Part *part) {
    buffer_free(&((Entity *)part->state)->lines);
}

static bool bid_for_content(const PartKind *kind, Span start) {
    bool is_declared = kind->declared >= DECLARED_CMS || kind->declared == DECLARED_ZLIB;
    return kind->role == ROLE_BODY && !is_declared && !starts_with_cms_layer(start);
}

static bool bid_for_entity(const PartKind *kind, Span start) {
    return bid_for_content(kind, start) && field_name_of(start).size;
}

const Layer peeled_entity_layer = {.name = "MIME",
                                   .is_silent = true,
                                   .is_encoding = true,
                                   .bid = bid_for_entity,
                                   .reads_entities = true,
                                   .state_size = sizeof(Entity),
                                   .step = entity_step,
                                   .free = entity_free};

/* ---- Other content ---- */

static bool content_step(Part *part, Span *rest, bool at_end) {
    if (part->phase == IN_CONTENT)
        return write_content(part, span_take(rest, SIZE_MAX));
    return !can_see(*rest, SNIFF_SIZE, at_end) || begin_bare_content(part, *rest);
}

const Layer peeled_content_layer = {.name = "content",
                                    .is_silent = true,
                                    .is_encoding = true,
                                    .bid = bid_for_content,
                                    .reads_entities = true,
                                    .step = content_step};
