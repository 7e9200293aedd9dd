#include "codec/place.h"

#include <stdarg.h>
#include <stdio.h>

typedef struct {
    const Type *type; /* NULL once the path has left what the bytes hold */
    Span bytes;       /* from the field, or from where it should be */
    const Place *root;
} Found;

bool member_takes(const asn_TYPE_member_t *member, const Header *header) {
    if (member->tag != (ber_tlv_tag_t)-1)
        return member->tag == (header->number << 2 | header->tag >> 6);
    for (int i = 0; i < member->type->elements_count; i++)
        if (member_takes(&member->type->elements[i], header))
            return true;
    return !is_choice(member->type);
}

static void step_to_member(Found *found, const char *name) {
    const Type *type = found->type;
    found->type = NULL;
    if (!is_choice(type))
        found->bytes = value_contents(found->bytes);
    for (int i = 0; i < type->elements_count; i++) {
        const asn_TYPE_member_t *member = &type->elements[i];
        Value value;
        Span after = found->bytes;
        bool present = value_take(&value, &after) && member_takes(member, &value.header);
        if (strcmp(member->name, name) == 0) {
            found->type = present ? member->type : NULL;
            if (present && member->tag_mode > 0)
                found->bytes = value.contents;
            return;
        }
        if (present && !is_choice(type))
            found->bytes = after;
    }
}

static void step_to_item(Found *found, size_t number) {
    Value value;
    found->type = found->type->elements[0].type;
    found->bytes = value_contents(found->bytes);
    while (--number && value_take(&value, &found->bytes)) {
    }
}

static Found find(const Place *place, char field[FIELD_SIZE]) {
    Found found = {place->type, place->bytes, place};
    const char *name = place->name;
    if (place->parent) {
        found = find(place->parent, field);
        if (found.type && name)
            step_to_member(&found, name);
        else if (found.type)
            step_to_item(&found, place->number);
        if (found.type && place->type)
            found.type = place->type;
    }
    size_t size = strlen(field);
    if (name)
        (void)snprintf(field + size, FIELD_SIZE - size, "%s%s", size ? "." : "", name);
    size = strlen(field);
    if (place->number)
        (void)snprintf(field + size, FIELD_SIZE - size, "[%zu]", place->number);
    return found;
}

void flag(Checker *checker, RuleId id, const Place *place, const char *format, ...) {
    if (!checker_wants(checker, id))
        return;
    Error finding;
    error_clear(&finding);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(finding.text, sizeof finding.text, format, arguments);
    va_end(arguments);
    Found found = find(place, finding.field);
    finding.offset = found.root->offset;
    if (found.bytes.data)
        finding.offset += (uint64_t)(found.bytes.data - found.root->bytes.data);
    checker_report(checker, id, &finding);
}
