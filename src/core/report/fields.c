/* Finds a field of a message by its path, such as "recipientInfos[1].encryptedKey". */
#include "core/report/report.h"

Field field_step(Field parent, const char *name) {
    Span rest = parent.bytes;
    Header header = value_next(&rest).header;
    while (parent.type && is_choice(parent.type) && !member_named(parent.type, name)) {
        const Member *chosen = choose_alternative(parent.type, &header);
        parent = field_named(parent, chosen ? chosen->name : "");
        rest = parent.bytes;
        header = value_next(&rest).header;
    }
    if (!parent.type || (!is_choice(parent.type) && !is_constructed(header.tag)))
        return (Field){NULL, parent.bytes};
    Field field = field_named(parent, name);
    if (field.type == &asn_DEF_ANY) {
        ObjectId id = algorithm_of_oid(value_contents(value_contents(parent.bytes))).id;
        Type *type = parameter_type(id, SYNTAX_1988);
        field.type = type ? type : field.type;
    }
    return field;
}

/* A new list takes the place of the shortest, which is the quickest to index again. */
const ListIndex *fields_index(Fields *fields, Field list) {
    ListIndex *index = fields->lists;
    Span rest = list.bytes;
    Value value = value_next(&rest);
    if (!list.type || !is_list(list.type) || !is_constructed(value.header.tag))
        return NULL;
    for (ListIndex *each = fields->lists; each < fields->lists + COUNT_OF(fields->lists); each++) {
        if (each->start == value.whole.data && !each->offsets.failed)
            return each;
        index = each->offsets.size < index->offsets.size ? each : index;
    }
    buffer_free(&index->offsets);
    index->start = value.whole.data;
    for (rest = value.contents; value_take(&value, &rest);)
        buffer_add(
            &index->offsets,
            span_of(&(uint32_t){(uint32_t)(value.whole.data - index->start)}, sizeof(uint32_t)));
    return index->offsets.failed ? NULL : index;
}

/* Takes the "[3]" of a path. */
static Field take_item(Fields *fields, Field list, const char **path) {
    enum { MOST_DIGITS = 9 };
    const ListIndex *index = fields_index(fields, list);
    size_t digits = strspn(*path + 1, "0123456789"), number = strtoul(*path + 1, NULL, 10);
    if (!index || digits == 0 || digits > MOST_DIGITS || (*path)[1 + digits] != ']' ||
        number == 0 || number > list_index_count(index))
        return (Field){0};
    *path += digits + 2;
    const uint32_t *offsets = (const uint32_t *)index->offsets.data;
    return (Field){list.type->elements[0].type, span_after(list.bytes, offsets[number - 1])};
}

/* Takes a name, with the dot before it unless it is the first. */
static Field take_name(Field parent, const char **path, bool is_first) {
    char name[FIELD_SIZE];
    if (!is_first && *(*path)++ != '.')
        return (Field){0};
    size_t size = strcspn(*path, ".[");
    (void)snprintf(name, sizeof name, "%.*s", (int)size, *path);
    *path += size;
    bool is_root = is_first && (strcmp(name, "content") == 0 || strcmp(name, "RecipientInfo") == 0);
    return is_root ? parent : field_step(parent, name);
}

Field fields_find(Fields *fields, const char *path) {
    Field field = strlen(path) <= LONGEST_PATH ? fields->root : (Field){0};
    for (const char *start = path; field.type && *path;)
        field =
            *path == '[' ? take_item(fields, field, &path) : take_name(field, &path, path == start);
    field.bytes = field.type ? value_next(&field.bytes).whole : NO_SPAN;
    return field.bytes.size ? field : (Field){0};
}

bool fields_start(Fields *fields, const Message *message) {
    const Framer *framer = &message->framer;
    const Type *type = framer->body_type;
    Buffer members = {0};
    if (message->container >= BARE_RECIPIENT) {
        Naming root = name_root(buffer_span(&framer->head));
        type = root.choice ? root.choice : root.type;
        value_add_regular(&fields->bytes, buffer_span(&framer->head));
    } else {
        for (int i = 0; i < type->elements_count; i++) {
            Span bytes = framer_field(framer, type->elements[i].name).bytes;
            if (bytes.size)
                value_add_regular(&members, bytes);
        }
        value_add(&fields->bytes, TAG_SEQUENCE, &members);
    }
    fields->root = (Field){type, buffer_span(&fields->bytes)};
    if (fields->bytes.failed)
        fields_free(fields);
    return fields->bytes.size != 0;
}

void fields_free(Fields *fields) {
    for (size_t i = 0; i < COUNT_OF(fields->lists); i++)
        buffer_free(&fields->lists[i].offsets);
    buffer_free(&fields->bytes);
    *fields = (Fields){0};
}
