#include "find/layers/peeled.h"

#include "base/span_index.h"
#include "core/armor/sniff.h"
#include "find/layers/entity.h"
#include "find/layers/identify.h"

enum { IN_HEADER, IN_INNER_LAYER, IN_CONTENT };

typedef struct {
    MimeHeader header;
    Buffer lines;
} Entity;

static bool is_layer(const MimeHeader *header) {
    return header->media == MEDIA_ENVELOPE || header->media == MEDIA_WRAPPER ||
           (header->media == MEDIA_MULTIPART_SIGNED && header->boundary_size);
}

bool can_be_peeled(Span start) {
    MimeHeader header = {0};
    if (starts_with_cms_layer(start))
        return true;
    while (!header.has_ended)
        mime_header_take(&header, &start, true);
    return is_layer(&header);
}

/* ---- The outer fields ---- */

/* Moves a field, with the lines that continue it, off the front of a header. */
static Span take_field(Span *rest) {
    Span field = *rest;
    do
        text_take_line(rest);
    while (rest->size && is_blank(rest->data[0]));
    return span_first(field, field.size - rest->size);
}

static void add_lower_case(Buffer *out, Span text) {
    uint8_t *added = buffer_extend(out, text.size);
    for (size_t i = 0; added && i < text.size; i++)
        added[i] = lower_case(text.data[i]);
}

/* An inner field was protected and an outer one was not, so the inner one takes its place. */
static void drop_fields_that_come_again(Buffer *outer, Span inner) {
    Buffer lower = {0}, name = {0}, kept = {0};
    SpanIndex names = {0};
    add_lower_case(&lower, inner);
    for (Span rest = buffer_span(&lower); rest.size;)
        index_add(&names, field_name_of(take_field(&rest)), 0);
    for (Span rest = buffer_span(outer); rest.size;) {
        Span field = take_field(&rest);
        buffer_truncate(&name, 0);
        add_lower_case(&name, field_name_of(field));
        if (index_find(&names, buffer_span(&name)) == NOT_IN_INDEX)
            buffer_add(&kept, field);
    }
    kept.failed |= outer->failed || lower.failed || name.failed || names.entries.failed;
    buffer_free(outer);
    *outer = kept;
    buffer_free(&lower);
    buffer_free(&name);
    buffer_free(&names.entries);
}

static Span line_end_of(Span text) {
    Span after = span_after(text, line_size(text));
    return span_starts_with(after, SPAN_LITERAL("\n")) ? SPAN_LITERAL("\n") : SPAN_LITERAL("\r\n");
}

/* Writes them with the line ends of what follows. */
static bool write_outer_fields(const Part *part, Span line_end) {
    const PeeledOutput *output = part_owner(part);
    Buffer text = {.failed = output->mail_header.failed};
    for (Span rest = buffer_span(&output->mail_header); rest.size;) {
        buffer_add(&text, text_take_line(&rest));
        buffer_add(&text, line_end);
    }
    bool ok = sink_flush(output->content, &text, part->error);
    buffer_free(&text);
    return ok;
}

static bool write_content(const Part *part, Span bytes) {
    return sink_write(((PeeledOutput *)part_owner(part))->content, bytes, part->error);
}

static void note_signatures(const Part *part) {
    for (const Part *each = part; each; each = each->parent)
        if (each->is_signed)
            notice_add(((PeeledOutput *)part_owner(part))->notice,
                       "the content is signed, and its signatures were not verified");
}

/* ---- An entity ---- */

static bool end_header(Part *part, bool goes_in) {
    Entity *entity = part->state;
    PeeledOutput *output = part_owner(part);
    Span lines = buffer_span(&entity->lines);
    drop_fields_that_come_again(&output->mail_header, lines);
    part->phase = goes_in ? IN_INNER_LAYER : IN_CONTENT;
    if (!goes_in) {
        note_signatures(part);
        return write_outer_fields(part, line_end_of(lines)) && write_content(part, lines);
    }
    bool is_mail = output->mail_header.size > 0;
    for (Span rest = lines; rest.size;) {
        Span name = field_name_of(take_field(&rest));
        is_mail |= name.size && !describes_content(name) && !text_is(name, "MIME-Version");
    }
    for (Span rest = lines; is_mail && rest.size;) {
        Span field = take_field(&rest), name = field_name_of(field);
        if (name.size && !describes_content(name))
            buffer_add(&output->mail_header, field);
    }
    return buffer_check(&output->mail_header, part->error) &&
           part_open_child(part, body_kind(&entity->header));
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
    if (entity->lines.size + ((PeeledOutput *)part_owner(part))->mail_header.size > 2 << 20)
        return end_header(part, false);
    return !entity->header.has_ended || end_header(part, is_layer(&entity->header));
}

static void entity_free(Part *part) {
    buffer_free(&((Entity *)part->state)->lines);
}

static bool is_innermost(const PartKind *kind, Span start) {
    return kind->role == ROLE_BODY &&
           (kind->declared < DECLARED_CMS && kind->declared != DECLARED_ZLIB) &&
           !starts_with_cms_layer(start);
}

static bool bid_for_entity(const PartKind *kind, Span start) {
    return is_innermost(kind, start) && starts_with_mail_header(start);
}

const Layer peeled_entity_layer = {.name = "MIME",
                                   .is_encoding = true,
                                   .bid = bid_for_entity,
                                   .reads_entities = true,
                                   .is_silent = true,
                                   .state_size = sizeof(Entity),
                                   .step = entity_step,
                                   .free = entity_free};

/* ---- Other content ---- */

/* Content that was the body of a mail becomes that again. An attachment stays as it is. */
static bool begin_content(Part *part, Span start) {
    PeeledOutput *output = part_owner(part);
    part->phase = IN_CONTENT;
    note_signatures(part);
    if (!output->is_mail_body || output->mail_header.size == 0)
        return true;
    Span line_end = line_end_of(buffer_span(&output->mail_header));
    if (!sniff_text(start) || sniff_foreign(start))
        buffer_add_text(
            &output->mail_header,
            "Content-Type: application/octet-stream\nContent-Transfer-Encoding: binary\n");
    buffer_add_text(&output->mail_header, "\r\n");
    return write_outer_fields(part, line_end);
}

static bool content_step(Part *part, Span *rest, bool at_end) {
    if (part->phase == IN_CONTENT)
        return write_content(part, span_take(rest, SIZE_MAX));
    return !can_see(*rest, SNIFF_SIZE, at_end) || begin_content(part, *rest);
}

const Layer peeled_content_layer = {.name = "content",
                                    .is_silent = true,
                                    .is_encoding = true,
                                    .bid = is_innermost,
                                    .reads_entities = true,
                                    .step = content_step};
