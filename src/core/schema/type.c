#include "core/schema/type.h"

/* Linkers mostly give equal strings one address. */
static bool is_named(const Member *member, const char *name) {
    return member->name == name || (member->name[0] == name[0] && strcmp(member->name, name) == 0);
}

const Member *member_named(const Type *type, const char *name) {
    for (int i = 0; i < type->elements_count; i++)
        if (is_named(&type->elements[i], name))
            return &type->elements[i];
    return NULL;
}

const Member *choose_alternative(const Type *choice, const Header *header) {
    for (int i = 0; i < choice->elements_count; i++)
        if (member_takes(&choice->elements[i], header))
            return &choice->elements[i];
    return NULL;
}

const Member *alternative_of_type(const Type *choice, const Type *type) {
    const Member *alternative = choice->elements;
    while (alternative->type != type)
        alternative++;
    return alternative;
}

Field field_named(Field parent, const char *name) {
    const Type *type = parent.type;
    if (!type)
        return parent;
    Span rest = is_choice(type) ? parent.bytes : value_contents(parent.bytes);
    for (int i = 0; i < type->elements_count; i++) {
        const Member *member = &type->elements[i];
        Value value;
        Span after = rest;
        bool present = value_take(&value, &after) && member_takes(member, &value.header);
        if (is_named(member, name))
            return (Field){present ? member->type : NULL,
                           present && member->tag_mode > 0 ? value.contents : rest};
        if (present && !is_choice(type))
            rest = after;
    }
    return (Field){NULL, rest};
}

Field field_item(Field list, size_t number) {
    if (!list.type)
        return list;
    Field item = {list.type->elements[0].type, value_contents(list.bytes)};
    for (Value value; --number && value_take(&value, &item.bytes);) {
    }
    return item;
}
