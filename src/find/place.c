/* What is kept of where an envelope was found, since its parts may be gone before it is opened. */
#include "find/operations.h"

#include "find/layers/layers.h"

/* An envelope is a mail's body if each header between the two declares it, or declares a signature
 * around it. Otherwise it is an attachment, or only stands in some text. */
static void add_mail_fields(Buffer *fields, const Part *part) {
    const PartKind *kind = &part->kind;
    bool is_one_of_several = kind->number && !part->parent->is_signed;
    if ((part->has_header && !part->is_carrier) ||
        (is_one_of_several && kind->declared == DECLARED_MIME_PART))
        return;
    if (part->parent && !is_one_of_several && kind->role == ROLE_BODY &&
        kind->finding <= FOUND_AT_START)
        add_mail_fields(fields, part->parent);
    if (part->mail_header.size)
        mail_fields_merge(fields, buffer_span(&part->mail_header), false, part->reading->notice);
}

/* An attachment has the subject of the nearest mail around it. */
static void find_whereabouts(Whereabouts *where, const Part *part, const Buffer *path) {
    Span subject = NO_SPAN;
    span_copy(where->path, span_first(buffer_span(path), sizeof where->path - 1));
    for (; part; part = part->parent) {
        subject =
            subject.size ? subject : mail_field_value(buffer_span(&part->mail_header), "Subject");
        const Part *searched = part->parent;
        if (searched && !searched->parent && searched->layer &&
            searched->layer->form == FORM_SEARCHED && part->kind.offset) {
            where->has_offset = true;
            where->offset = part->kind.offset;
        }
    }
    for (size_t i = 0, size = 0; i < subject.size && size + 1 < sizeof where->mail_subject; i++)
        if (subject.data[i] && subject.data[i] != '\r' && subject.data[i] != '\n')
            where->mail_subject[size++] = (char)subject.data[i];
}

bool place_take(Place *place, const Origin *origin) {
    const Part *part = origin->part;
    *place = (Place){
        *origin, .surroundings = {.containers = part->containers, .costs = part->reading->costs}};
    place->origin.part = NULL;
    place->whereabouts.is_in_binary = origin->is_in_binary;
    place->surroundings.encoding = encoding_around(part);
    const Policy *policy = &part->reading->policy;
    if (policy->keeps_headers)
        add_mail_fields(&place->surroundings.mail_header, part);
    if (!add_part_path(&place->path, part, NULL))
        buffer_truncate(&place->path, 0);
    for (const Part *each = part; each; each = each->parent)
        place->whereabouts.is_in_text |= each->layer && each->layer->needs > LAYERS_NONE;
    if (policy->tells_whereabouts)
        find_whereabouts(&place->whereabouts, part, &place->path);
    return buffer_check(&place->path, part->error) &&
           buffer_check(&place->surroundings.mail_header, part->error);
}

void place_free(Place *place) {
    buffer_free(&place->surroundings.mail_header);
    buffer_free(&place->path);
}
