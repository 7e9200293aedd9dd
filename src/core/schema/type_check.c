/* Holds well-framed bytes against a type before asn1c decodes them. asn1c says only that decoding
 * failed, and it reads inside a primitive value where an explicit tag belongs, which no framing
 * check saw. */
#include "core/schema/schema.h"

typedef struct {
    Checker *checker; /* NULL to flag nothing */
    RuleId rule;
} Reporter;

static bool reject(const Reporter *reporter, const Location *place, const char *what) {
    if (reporter->checker)
        flag(reporter->checker, reporter->rule, place, "%s", what);
    return false;
}

static bool reject_value(const Reporter *reporter, const Location *place, const Type *type,
                         const Value *value) {
    if (reporter->checker)
        flag(reporter->checker, reporter->rule, place, "expected %s, found %s", type->name,
             tag_name(value->header.tag, value->header.number).text);
    return false;
}

static inline bool body_conforms(const Reporter *reporter, const Location *place, const Type *type,
                                 const Value *value);

static bool tagged_conforms(const Reporter *reporter, const Location *place, Type *type,
                            Span bytes) {
    Member untagged = {.tag = type->tags_count ? type->tags[0] : (ber_tlv_tag_t)-1, .type = type};
    Value value;
    if (!value_take(&value, &bytes))
        return reject(reporter, place, "this field is missing");
    if (!member_takes(&untagged, &value.header))
        return reject_value(reporter, place, type, &value);
    return bytes.size ? reject(reporter, place, "this field holds more than one value")
                      : body_conforms(reporter, place, type, &value);
}

static inline bool member_conforms(const Reporter *reporter, const Location *place,
                                   const Member *member, const Value *value) {
    if (!member_takes(member, &value->header))
        return reject_value(reporter, place, member->type, value);
    if (member->tag_mode <= 0)
        return body_conforms(reporter, place, member->type, value);
    return is_constructed(value->header.tag)
               ? tagged_conforms(reporter, place, member->type, value->contents)
               : reject(reporter, place, "an explicit tag is primitive");
}

static bool sequence_conforms(const Reporter *reporter, const Location *place, const Type *type,
                              Span fields) {
    Value field;
    Location inner = place_in(place, NULL);
    bool more = value_take(&field, &fields);
    for (int i = 0; i < type->elements_count; i++) {
        const Member *member = &type->elements[i];
        inner.name = member->name;
        if (member->optional && !(more && member_takes(member, &field.header)))
            continue;
        if (!more)
            return reject(reporter, &inner, "this field is missing");
        if (!member_conforms(reporter, &inner, member, &field))
            return false;
        more = value_take(&field, &fields);
    }
    if (more && reporter->checker)
        flag(reporter->checker, reporter->rule, place, "%s follows its last field",
             tag_name(field.header.tag, field.header.number).text);
    return !more;
}

static bool list_conforms(const Reporter *reporter, const Location *place, const Type *type,
                          Span items) {
    Value item;
    for (size_t number = 1; value_take(&item, &items); number++) {
        Location inner = place_item(place, number);
        if (!member_conforms(reporter, &inner, &type->elements[0], &item))
            return false;
    }
    return true;
}

static bool segments_conform(Span segments) {
    for (Value segment; value_take(&segment, &segments);)
        if (primitive_form(segment.header.tag) != TAG_OCTET_STRING)
            return false;
    return true;
}

static inline bool leaf_conforms(const Reporter *reporter, const Location *place, const Type *type,
                                 const Value *value) {
    Span contents = value->contents;
    bool valid = true;
    if (type == &asn_DEF_ANY)
        return true;
    if (value->header.tag == TAG_OID)
        valid = contents.data && contents.size && contents.data[contents.size - 1] < 0x80;
    else if (value->header.tag == TAG_INTEGER)
        valid = contents.size > 0;
    else if (value->header.tag == TAG_NULL)
        valid = contents.size == 0;
    else if (value->header.tag == TAG_BOOLEAN)
        valid = contents.size == 1;
    else if (value->header.tag >= TAG_FIELD)
        valid = segments_conform(contents);
    return valid || reject(reporter, place, "its contents are not valid for its type");
}

static bool branch_conforms(const Reporter *reporter, const Location *place, const Type *type,
                            const Value *value) {
    if (is_choice(type)) {
        const Member *chosen = choose_alternative(type, &value->header);
        Location inner = place_in(place, chosen->name);
        return member_conforms(reporter, &inner, chosen, value);
    }
    if (!is_constructed(value->header.tag))
        return reject(reporter, place, "it is primitive, and should be constructed");
    if (is_sequence(type))
        return sequence_conforms(reporter, place, type, value->contents);
    return list_conforms(reporter, place, type, value->contents);
}

static inline bool body_conforms(const Reporter *reporter, const Location *place, const Type *type,
                                 const Value *value) {
    return type->elements_count ? branch_conforms(reporter, place, type, value)
                                : leaf_conforms(reporter, place, type, value);
}

bool conforms(Type *type, Span bytes) {
    return tagged_conforms(&(Reporter){0}, NULL, type, bytes);
}

bool conforms_at(Checker *checker, const Location *place, Span bytes, RuleId id) {
    Reporter reporter = {checker, id};
    Value value;
    Span rest = bytes;
    if (place->retagged && value_take(&value, &rest))
        return body_conforms(&reporter, place, place->type, &value);
    return tagged_conforms(&reporter, place, place->type, bytes);
}

const void *decode_at(Checker *checker, const Location *place, Span bytes, RuleId id) {
    if (!conforms_at(checker, place, bytes, id))
        return NULL;
    const void *decoded = asn1_decode(checker->arena, place->type, bytes, place->retagged);
    if (!decoded)
        flag(checker, id, place, "it is not a valid %s", place->type->name);
    return decoded;
}

Span regular_form(Arena *arena, Span bytes) {
    size_t size = value_write_regular(NULL, bytes);
    uint8_t *regular = arena_new(arena, size);
    if (regular)
        value_write_regular(regular, bytes);
    return regular ? span_of(regular, size) : NO_SPAN;
}

const void *decode_as_sent(Checker *checker, const Location *place, Span bytes) {
    bool is_der = (place->parent ? place->parent : place)->is_der;
    Span regular =
        is_der || values_are_regular(bytes) ? bytes : regular_form(checker->arena, bytes);
    return decode_at(checker, place, regular, RULE_STRUCTURE);
}
