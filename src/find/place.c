#include "find/place.h"

#include "find/layers/mail_fields.h"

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

bool place_take(Place *place, const Origin *origin) {
    const Part *part = origin->part;
    *place = (Place){
        *origin, .surroundings = {.containers = part->containers, .costs = part->reading->costs}};
    place->origin.part = NULL;
    place->surroundings.encoding = encoding_around(part);
    add_mail_fields(&place->surroundings.mail_header, part);
    if (!add_part_path(&place->path, part, NULL))
        buffer_truncate(&place->path, 0);
    return buffer_check(&place->path, part->error) &&
           buffer_check(&place->surroundings.mail_header, part->error);
}

void place_free(Place *place) {
    buffer_free(&place->surroundings.mail_header);
    buffer_free(&place->path);
}
