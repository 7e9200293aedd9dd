/* Encodes what a caller gives for a new message to hold: attributes, and the originator. */
#include "core/envelope/envelope.h"

static void add_oid(Buffer *out, Span oid) {
    header_add(out, TAG_OID, oid.size);
    buffer_add(out, oid);
}

/* ---- Attributes ---- */

/* RFC 5083, 2.1, has a digest left out, since it tells of the plaintext. */
static bool check_type(ObjectId type, const Option *option, bool is_authenticated) {
    if (!attribute_needs_protection(type) || (is_authenticated && type == OID_SIGNING_TIME))
        return true;
    return FAIL(option->error, CMSENV_USAGE, OPTION "%s cannot be %s%s", option->name,
                algorithm(type)->name,
                type == OID_CONTENT_TYPE ? "; " OPTION "content-type states that" : "");
}

static bool is_one_der_value(Span bytes) {
    Span value;
    return scan_span(&value, bytes, &DEFAULT_LIMITS, &(Error){0}) && value.size == bytes.size &&
           values_are_regular(value);
}

bool attribute_parse(const SpanList **list, const Option *option, bool is_authenticated,
                     Arena *arena) {
    uint8_t room[OID_MAX];
    Buffer text = {0}, item = {0};
    buffer_add_text(&text, option->value);
    char *digits = (char *)buffer_text(&text);
    Span oid = text.size ? oid_of_text(room, split_text(&digits, '=')) : NO_SPAN;
    size_t count = digits ? strlen(digits) : 0;
    add_oid(&item, oid);
    uint8_t *value = buffer_extend(&item, count / 2);
    bool ok =
        buffer_check(&text, option->error) && buffer_check(&item, option->error) &&
        ((oid.size && hex_decode(value, digits, count) &&
          is_one_der_value(span_of(value, count / 2))) ||
         fail_option(option, "OID=HEX, where HEX is one value in DER, as in 1.2.3.4=0c026869")) &&
        check_type(algorithm_of_oid(oid).id, option, is_authenticated) &&
        span_list_add(list, buffer_span(&item), arena, option->error);
    buffer_free(&text);
    buffer_free(&item);
    return ok;
}

static void add_sorted(Buffer *out, uint8_t tag, Buffer *values) {
    values->failed = values->failed || !values_sort(values->data, values->size);
    value_add(out, tag, values);
}

static void add_attribute(Buffer *out, Span oid, Buffer *values) {
    Buffer fields = {0};
    add_oid(&fields, oid);
    add_sorted(&fields, TAG_SET, values);
    value_add(out, TAG_SEQUENCE, &fields);
}

void add_type_attribute(Buffer *out, Span type) {
    Buffer value = {0};
    add_oid(&value, type);
    add_attribute(out, algorithm_id(OID_CONTENT_TYPE).oid, &value);
}

/* The items of one type make one attribute, where the first of them is met. */
void add_given_attributes(Buffer *out, uint8_t tag, const SpanList *list, Span type) {
    Buffer attributes = {0}, values = {0};
    SpanIndex index = {0};
    for (const SpanList *item = list; item; item = item->next)
        index_add(&index, value_contents(item->bytes), item->bytes.size);
    for (const SpanList *item = list; item; item = item->next) {
        Span oid = value_contents(item->bytes);
        IndexRange same = index_range(&index, oid);
        if (same.count == 0 || same.first->key.data != oid.data)
            continue;
        for (const IndexEntry *each = same.first; each < same.first + same.count; each++)
            buffer_add(&values, span_of(each->key.data + oid.size,
                                        each->value - (size_t)framed_size(oid.size)));
        add_attribute(&attributes, oid, &values);
    }
    if (type.size)
        add_type_attribute(&attributes, type);
    attributes.failed |= index.entries.failed;
    buffer_free(&index.entries);
    if (list || type.size)
        add_sorted(out, tag, &attributes);
}

/* ---- The originator ---- */

void add_originator(Buffer *out, const SpanList *certificates) {
    Buffer all = {0}, fields = {0};
    if (!certificates)
        return;
    for (; certificates; certificates = certificates->next)
        buffer_add(&all, certificates->bytes);
    add_sorted(&fields, member_tag(member_named(&asn_DEF_OriginatorInfo, "certs")), &all);
    value_add(out, member_tag(member_named(&asn_DEF_EnvelopedData, "originatorInfo")), &fields);
}
