/* Says where in a message a field is. A place is only a path, and costs nothing until a finding
 * needs its name and offset, which come from walking asn1c's descriptors over the bytes. */
#include "core/schema/schema.h"

/* Adds the place's name to name. */
static Field find(const Location *place, char name[FIELD_SIZE]) {
    Field field = {place->type, place->bytes};
    if (place->parent) {
        field = find(place->parent, name);
        field = place->name ? field_named(field, place->name) : field_item(field, place->number);
        if (field.type && place->type)
            field.type = place->type;
    }
    size_t size = strlen(name);
    if (place->name)
        (void)snprintf(name + size, FIELD_SIZE - size, "%s%s", size ? "." : "", place->name);
    size = strlen(name);
    if (place->number)
        (void)snprintf(name + size, FIELD_SIZE - size, "[%zu]", place->number);
    return field;
}

bool place_error(Error *error, const Location *place) {
    error->field[0] = '\0';
    Field field = find(place, error->field);
    const Location *root = place;
    while (root->parent)
        root = root->parent;
    error->offset = root->offset;
    if (field.bytes.data)
        error->offset += (uint64_t)(field.bytes.data - root->bytes.data);
    error->is_absent =
        place->parent ? !field.type && root->bytes.size : field.type && !field.bytes.size;
    error->holder_offset = 0;
    if (error->is_absent && place->parent) {
        Error holder;
        place_error(&holder, place->parent);
        error->holder_offset = holder.is_absent ? holder.holder_offset : holder.offset;
    }
    return false;
}

bool place_next_item(Location *item, const Location *list) {
    Span rest = list->bytes;
    Value value;
    if (item->bytes.data)
        span_take(&rest, (size_t)(item->bytes.data - rest.data) + item->bytes.size);
    else if (!header_read(&value.header, rest))
        span_take(&rest, value.header.size);
    if (!value_take(&value, &rest))
        return false;
    *item = (Location){.name = list->name,
                       .number = item->number + 1,
                       .type = list->type->elements[0].type,
                       .bytes = value.whole,
                       .is_der = list->is_der,
                       .offset = list->offset + (uint64_t)(value.whole.data - list->bytes.data)};
    return true;
}
