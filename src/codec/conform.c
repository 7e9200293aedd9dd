/* Holds bytes against a type before asn1c decodes them. asn1c says only that decoding failed, and
 * it reads inside a primitive value where an explicit tag belongs, which no framing check saw. */
#include "codec/place.h"

typedef struct {
    Checker *checker; /* NULL to flag nothing */
    RuleId rule;
} Judge;

static bool reject(const Judge *judge, const Place *place, const char *what) {
    if (judge->checker)
        flag(judge->checker, judge->rule, place, "%s", what);
    return false;
}

static bool reject_value(const Judge *judge, const Place *place, const Type *type,
                         const Value *value) {
    if (judge->checker)
        flag(judge->checker, judge->rule, place, "expected %s, found %s", type->name,
             tag_name(value->header.tag, value->header.number).text);
    return false;
}

static bool body_conforms(const Judge *judge, const Place *place, const Type *type,
                          const Value *value);

static bool tagged_conforms(const Judge *judge, const Place *place, Type *type, Span bytes) {
    asn_TYPE_member_t untagged = {.tag = type->tags_count ? type->tags[0] : (ber_tlv_tag_t)-1,
                                  .type = type};
    Value value;
    if (!value_take(&value, &bytes))
        return reject(judge, place, "this field is missing");
    if (!member_takes(&untagged, &value.header))
        return reject_value(judge, place, type, &value);
    return bytes.size ? reject(judge, place, "this field holds more than one value")
                      : body_conforms(judge, place, type, &value);
}

static bool member_conforms(const Judge *judge, const Place *place, const asn_TYPE_member_t *member,
                            const Value *value) {
    if (!member_takes(member, &value->header))
        return reject_value(judge, place, member->type, value);
    if (member->tag_mode <= 0)
        return body_conforms(judge, place, member->type, value);
    return is_constructed(value->header.tag)
               ? tagged_conforms(judge, place, member->type, value->contents)
               : reject(judge, place, "an explicit tag is primitive");
}

static bool sequence_conforms(const Judge *judge, const Place *place, const Type *type,
                              Span fields) {
    Value field;
    bool more = value_take(&field, &fields);
    for (int i = 0; i < type->elements_count; i++) {
        const asn_TYPE_member_t *member = &type->elements[i];
        Place inner = place_in(place, member->name);
        if (member->optional && !(more && member_takes(member, &field.header)))
            continue;
        if (!more)
            return reject(judge, &inner, "this field is missing");
        if (!member_conforms(judge, &inner, member, &field))
            return false;
        more = value_take(&field, &fields);
    }
    if (more && judge->checker)
        flag(judge->checker, judge->rule, place, "%s follows its last field",
             tag_name(field.header.tag, field.header.number).text);
    return !more;
}

static bool list_conforms(const Judge *judge, const Place *place, const Type *type, Span items) {
    Value item;
    for (size_t number = 1; value_take(&item, &items); number++) {
        Place inner = place_item(place, number);
        if (!member_conforms(judge, &inner, &type->elements[0], &item))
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

static bool leaf_conforms(const Judge *judge, const Place *place, const Type *type,
                          const Value *value) {
    Span contents = value->contents;
    bool valid = true;
    if (type == &asn_DEF_ANY)
        return true;
    if (value->header.tag == TAG_OID)
        valid = contents.size && contents.data[contents.size - 1] < 0x80;
    else if (value->header.tag == TAG_INTEGER)
        valid = contents.size > 0;
    else if (value->header.tag == TAG_NULL)
        valid = contents.size == 0;
    else if (value->header.tag >= TAG_FIELD)
        valid = segments_conform(contents);
    return valid || reject(judge, place, "its contents are not valid for its type");
}

static bool body_conforms(const Judge *judge, const Place *place, const Type *type,
                          const Value *value) {
    if (type->elements_count == 0)
        return leaf_conforms(judge, place, type, value);
    if (is_choice(type)) {
        const asn_TYPE_member_t *chosen = type->elements;
        while (!member_takes(chosen, &value->header))
            chosen++;
        Place inner = place_in(place, chosen->name);
        return member_conforms(judge, &inner, chosen, value);
    }
    if (!is_constructed(value->header.tag))
        return reject(judge, place, "it is primitive, and should be constructed");
    return type->ber_decoder == SEQUENCE_decode_ber
               ? sequence_conforms(judge, place, type, value->contents)
               : list_conforms(judge, place, type, value->contents);
}

bool conforms(Type *type, Span bytes) {
    asn1_prepare();
    return tagged_conforms(&(Judge){0}, NULL, type, bytes);
}

bool conforms_at(Checker *checker, const Place *place, Span bytes, RuleId id) {
    Judge judge = {checker, id};
    Value value;
    Span rest = bytes;
    asn1_prepare();
    if (place->retagged && value_take(&value, &rest))
        return body_conforms(&judge, place, place->type, &value);
    return tagged_conforms(&judge, place, place->type, bytes);
}

void *decode_at(Checker *checker, const Place *place, Span bytes, RuleId id) {
    if (checker->irregular && !place->parent) {
        Buffer regular = {0};
        value_add_regular(&regular, bytes);
        bytes = arena_adopt(checker->arena, &regular);
    }
    if (!conforms_at(checker, place, bytes, id))
        return NULL;
    void *decoded = asn1_decode(checker->arena, place->type, bytes, place->retagged);
    if (!decoded)
        flag(checker, id, place, "it is not a valid %s", place->type->name);
    return decoded;
}
