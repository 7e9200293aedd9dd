/* Makes up small values of ASN.1 types, for the mutator. The same seed gives the same values. */
#include "workbench/mutation.h"

#include "object_table.h"

/* SplitMix64, whose output is good even for seeds that count up. */
size_t pick(Generator *generator, size_t count) {
    uint64_t mixed = generator->state += 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111ebU;
    return (size_t)((mixed ^ mixed >> 31) % count);
}

ObjectId pick_related(Generator *generator, ObjectId id) {
    bool is_any = id == OID_UNKNOWN || pick(generator, 8) == 0;
    ObjectId other = OID_UNKNOWN;
    for (unsigned tries = 0; tries < 1000 && (!other || other == id ||
                                              !(is_any || object_in(other, object_table[id].sets)));
         tries++)
        other = (ObjectId)(1 + pick(generator, OID_COUNT - 1));
    return other;
}

void add_random_bytes(Generator *generator, size_t size) {
    while (size--)
        buffer_add_byte(generator->out, (uint8_t)pick(generator, 256));
}

void add_edge_integer(Generator *generator) {
    static const uint8_t leads[] = {0, 1, 2, 3, 4, 8, 12, 16, 24, 32, 0x7f, 0x80, 0xff};
    size_t more = pick(generator, 2) ? 0 : pick(generator, 10);
    uint8_t filler = pick(generator, 2) ? 0xff : 0;
    buffer_add_byte(generator->out, leads[pick(generator, sizeof leads)]);
    while (more--)
        buffer_add_byte(generator->out, filler);
}

void close_value(Buffer *out, size_t start, Span tag, uint64_t length_form) {
    uint8_t header[HEADER_READ_MAX] = {0}, shortest[HEADER_WRITE_MAX];
    size_t length = out->size - start, octets = header_write(shortest, 0, length) - 2;
    if (length_form == INDEFINITE) {
        buffer_add(out, END_OF_CONTENTS);
        octets = 0;
    } else if (length_form > octets) {
        octets = (size_t)length_form;
    }
    span_copy(header, tag);
    header[tag.size] = (uint8_t)(length_form || octets ? 0x80 | octets : length);
    for (size_t i = octets; i > 0; i--, length >>= 8)
        header[tag.size + i] = (uint8_t)length;
    size_t size = tag.size + 1 + octets, moved = out->size - start;
    if (buffer_extend(out, size)) {
        memmove(out->data + start + size, out->data + start, moved);
        memcpy(out->data + start, header, size);
    }
}

static void add_oid(Generator *generator, ObjectId id) {
    header_add(generator->out, TAG_OID, algorithm_id(id).oid.size);
    buffer_add(generator->out, algorithm_id(id).oid);
}

static void add_typed(Generator *generator, const Type *type) {
    add_member(generator, &(Member){.tag = type->tags_count ? type->tags[0] : (ber_tlv_tag_t)-1,
                                    .type = (Type *)type});
}

void add_algorithm(Generator *generator, ObjectId id) {
    add_oid(generator, id);
    /* A content type's object holds more algorithms than is worth making up. */
    if (parameter_type(id, SYNTAX_1988) && !object_in(id, SET_CONTENT_TYPES | SET_OTHER_RECIPIENTS))
        add_typed(generator, parameter_type(id, SYNTAX_1988));
}

static void add_contents(Generator *generator, const Type *type) {
    /* A list under an implicit tag has that tag's number here. */
    uint8_t tag = type->elements_count ? TAG_SEQUENCE : (uint8_t)BER_TAG_VALUE(type->tags[0]);
    if (type == &asn_DEF_AlgorithmIdentifier)
        add_algorithm(generator, pick_related(generator, OID_UNKNOWN));
    else if (tag == TAG_INTEGER || tag == TAG_BOOLEAN)
        add_edge_integer(generator);
    else if (tag == TAG_OID)
        buffer_add(generator->out, algorithm_id(pick_related(generator, OID_UNKNOWN)).oid);
    else if (tag == TAG_BIT_STRING)
        buffer_add(generator->out, SPAN_LITERAL("\0\4"));
    else if (tag != TAG_NULL && !type->elements_count)
        add_random_bytes(generator, 8 * (1 + pick(generator, 5)));
    for (int i = 0; type != &asn_DEF_AlgorithmIdentifier && i < type->elements_count; i++)
        if (!type->elements[i].optional || pick(generator, 2))
            add_member(generator, &type->elements[i]);
}

void add_member(Generator *generator, const Member *member) {
    const Type *type = member->type;
    size_t start = generator->out->size;
    if (member->tag_mode > 0)
        add_typed(generator, type);
    else if (is_choice(type))
        add_member(generator, &type->elements[pick(generator, (size_t)type->elements_count)]);
    else if (type == &asn_DEF_ANY)
        buffer_add(generator->out, ENCODED_NULL);
    else
        add_contents(generator, type);
    if (member->tag != (ber_tlv_tag_t)-1)
        close_value(generator->out, start, span_of(&(uint8_t){member_tag(member)}, 1), 0);
}
