/* Makes the smime-type of a mail or an HTTP message follow an envelope that is reencrypted. The
 * header comes before the envelope, so what is written back waits until the new envelope's form is
 * known. */
#include "find/layers/layers.h"

enum { MOST_HELD = 2 << 20 };

/* Returns the value of smime-type in the first Content-Type, if it names an envelope. */
static Span stated_type(Span header) {
    while (header.size && !text_is(field_name_of(header), "Content-Type"))
        text_take_line(&header);
    Span field = header;
    do
        text_take_line(&header);
    while (header.size && is_blank(header.data[0]));
    field.size -= header.size;
    while (field.size && !text_starts_with(field, "smime-type"))
        span_take(&field, 1);
    span_take(&field, strlen("smime-type"));
    text_take_while(&field, " \t\r\n=\"");
    for (int authenticated = 0; authenticated <= 1; authenticated++)
        if (text_starts_with(field, smime_type(authenticated)))
            return span_first(field, strlen(smime_type(authenticated)));
    return NO_SPAN;
}

static bool relabel_release(Relabel *relabel) {
    if (!relabel->is_holding)
        return true;
    Error *error = relabel->part->error;
    const char *type = part_new_smime_type(relabel->part);
    Span rest = buffer_span(&relabel->held);
    Span old = type && relabel->header->media == MEDIA_ENVELOPE ? stated_type(rest) : NO_SPAN;
    relabel->is_holding = false;
    if (old.size && !text_is(old, type)) {
        if (!sink_write(relabel->out, span_take(&rest, (size_t)(old.data - rest.data)), error) ||
            !sink_write(relabel->out, span_of_text(type), error))
            return false;
        span_take(&rest, old.size);
    }
    return sink_write(relabel->out, rest, error);
}

/* The first of the body that is no white space is the new envelope, or shows that there is none. */
static bool write_or_hold(void *context, Span bytes, Error *error) {
    Relabel *relabel = context;
    const MimeHeader *header = relabel->header;
    bool is_in_body = header->has_ended && relabel->held.size >= header->size;
    if (relabel->is_holding && relabel->held.size + bytes.size > MOST_HELD && !is_in_body)
        relabel->part->obstacle = "whose header is too long to be given a new smime-type";
    if (relabel->is_holding && relabel->held.size + bytes.size <= MOST_HELD &&
        (!is_in_body || is_all_filler(bytes))) {
        buffer_add(&relabel->held, bytes);
        return buffer_check(&relabel->held, error);
    }
    return relabel_release(relabel) && sink_write(relabel->out, bytes, error);
}

bool relabel_start(Relabel *relabel, Part *part, const MimeHeader *header) {
    if (!relabel_release(relabel))
        return false;
    if (!relabel->part && part->rewritten.write && part_may_change_form(part)) {
        *relabel = (Relabel){part, header, part->rewritten};
        part->rewritten = (Sink){write_or_hold, relabel};
    }
    buffer_truncate(&relabel->held, 0);
    relabel->is_holding = relabel->part != NULL;
    return true;
}

bool relabel_finish(Part *part) {
    return part_close_child(part) && relabel_release(part->state);
}

void relabel_free(Part *part) {
    buffer_free(&((Relabel *)part->state)->held);
}
