/* The sets of attributes that follow an envelope's content (RFC 5652, 6.1; RFC 5083, 2.1). Each set
 * and each attribute is given as a root. */
#include "core/envelope/message.h"

bool attributes_check(Checker *checker, const Location *set) {
    Location item = {0};
    bool all_conform = true;
    while (place_next_item(&item, set))
        all_conform &= conforms_at(checker, &item, item.bytes, RULE_STRUCTURE);
    if (set->bytes.size && item.number == 0)
        flag(checker, RULE_ATTRIBUTES_EMPTY, set, "the set is present, but has no attribute");
    return all_conform;
}

bool attribute_needs_protection(ObjectId type) {
    return type == OID_CONTENT_TYPE || type == OID_MESSAGE_DIGEST || type == OID_SIGNING_TIME ||
           type == OID_COUNTERSIGNATURE;
}

void describe_attribute(Printer *printer, const Location *attribute) {
    Arena arena = {0};
    Error problem;
    error_clear(&problem);
    const Attribute_t *value =
        decode_root(&(Checker){.arena = &arena, .problem = &problem}, attribute);
    if (value) {
        AlgorithmId type = algorithm_of_oid(BYTES_OF(value->attrType));
        print_algorithm(printer, "type", type);
        print_oid(printer, "oid", type);
        print_hex(printer, "values", ITEMS_OF(value->attrValues));
    }
    print_problem(printer, &problem);
    printer->text.failed |= arena.failed;
    arena_free(&arena);
}

static Span values_of(Span attribute) {
    return value_contents(field_named((Field){&asn_DEF_Attribute, attribute}, "attrValues").bytes);
}

bool attributes_are_der(const Location *set) {
    Span rest = value_contents(set->bytes);
    bool is_der = values_are_regular(set->bytes) && values_are_sorted(rest);
    for (Value attribute; is_der && value_take(&attribute, &rest);)
        is_der = values_are_sorted(values_of(attribute.whole));
    return is_der;
}

static void sort(Buffer *owner, Span values) {
    owner->failed |= !values_sort((uint8_t *)values.data, values.size);
}

void attributes_add_aad(Buffer *out, const Location *set, bool as_der) {
    if (set->bytes.size == 0)
        return;
    if (as_der)
        value_add_regular(out, set->bytes);
    else
        buffer_add(out, set->bytes);
    if (out->failed)
        return;
    out->data[0] = TAG_SET;
    Span all = as_der ? value_contents(buffer_span(out)) : NO_SPAN, rest = all;
    for (Value attribute; value_take(&attribute, &rest);)
        sort(out, values_of(attribute.whole));
    sort(out, all);
}
