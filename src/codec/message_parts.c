/* The lists in a message: its recipients and attributes. */
#include "codec/message.h"
#include "codec/place.h"

#include <stdio.h>

bool next_item(Item *item, const ItemList *list) {
    if (list->whole.size == 0)
        return false;
    Span rest = list->whole;
    Value value;
    /* Only a bare RecipientInfo starts at offset 0. It is its own one item. */
    bool bare = list->offset == 0;
    if (item->bytes.data) {
        rest = span_after(rest, (size_t)(item->bytes.data - rest.data) + item->bytes.size);
    } else if (!bare) {
        header_read(&value.header, rest);
        rest = span_after(rest, value.header.size);
    }
    if (!value_take(&value, &rest))
        return false;
    *item = (Item){list->name, bare ? 0 : item->number + 1, value.whole,
                   list->offset + (uint64_t)(value.whole.data - list->whole.data)};
    return true;
}

void error_locate_item(Error *error, const Item *item) {
    error_locate(error, item->list, item->offset);
    if (item->number)
        (void)snprintf(error->field, sizeof error->field, "%s[%zu]", item->list, item->number);
}

bool message_read_entry(const Message *message, Entry *entry, Error *error) {
    arena_free(&entry->arena);
    entry->arena = limited_arena(message->checker.limits);
    error_clear(&entry->problem);
    Checker checker = message->checker;
    checker.arena = &entry->arena;
    checker.problem = &entry->problem;
    checker.irregular = message->framer.scanner.irregular;
    recipient_read(&checker, &entry->recipient, &entry->item, &message->cipher);
    if (entry->arena.failure != CMSENV_LIMIT)
        return arena_check(&entry->arena, error);
    /* One oversized recipient must not stop the others. */
    Error finding;
    if (!arena_check(&entry->arena, &finding))
        error_locate_item(&finding, &entry->item);
    entry->recipient = (Recipient){.kind = entry->recipient.kind};
    arena_free(&entry->arena);
    error_clear(&entry->problem);
    checker_report(&checker, RULE_COSTLY, &finding);
    return true;
}

bool attribute_read(Checker *checker, AttributeInfo *attribute, const Item *item) {
    Place place = {.name = item->list,
                   .number = item->number,
                   .type = &asn_DEF_Attribute,
                   .bytes = item->bytes,
                   .offset = item->offset};
    const Attribute_t *value = decode_at(checker, &place, item->bytes, RULE_STRUCTURE);
    if (!value)
        return false;
    Buffer values = {0};
    for (int i = 0; i < value->attrValues.list.count; i++)
        buffer_add(&values, BYTES_OF(*value->attrValues.list.array[i]));
    attribute->type = algorithm_of_oid(BYTES_OF(value->attrType));
    attribute->values = arena_adopt(checker->arena, &values);
    return !checker->arena->failure;
}

static void add_set(Buffer *out, Span values) {
    header_add(out, TAG_SET, values.size);
    values_add_sorted(out, values);
}

/* The attribute was checked, so it is a type and a SET. */
static void add_der_attribute(Buffer *out, Span regular) {
    Value type;
    Span fields = value_contents(regular);
    header_add(out, TAG_SEQUENCE, fields.size);
    value_take(&type, &fields);
    buffer_add(out, type.whole);
    add_set(out, value_contents(fields));
}

void message_add_aad(const Message *message, Buffer *out, bool as_sent) {
    Span sent = message->auth_attributes.whole;
    if (sent.size == 0)
        return;
    if (as_sent) {
        buffer_add_byte(out, TAG_SET);
        buffer_add(out, span_after(sent, 1));
        return;
    }
    Buffer regular = {0}, attributes = {0};
    value_add_regular(&regular, sent);
    Span rest = regular.failed ? NO_SPAN : value_contents(buffer_span(&regular));
    for (Value attribute; value_take(&attribute, &rest);)
        add_der_attribute(&attributes, attribute.whole);
    out->failed |= regular.failed || attributes.failed;
    if (!out->failed)
        add_set(out, buffer_span(&attributes));
    buffer_free(&regular);
    buffer_free(&attributes);
}

static int64_t originator_version(Span originator) {
    enum {
        CERTS = TAG_FIELD,
        CRLS,
        V2_ATTRIBUTE_CERT = TAG_FIELD + 2,
        OTHER_CERT,
        OTHER_CRL = TAG_FIELD + 1
    };
    int64_t version = originator.size ? 2 : 0;
    Span sets = value_contents(originator);
    for (Value set, item; value_take(&set, &sets);) {
        while (is_constructed(set.header.tag) && value_take(&item, &set.contents)) {
            if (item.header.tag == (set.header.tag == CRLS ? OTHER_CRL : OTHER_CERT))
                return 4;
            if (set.header.tag == CERTS && item.header.tag == V2_ATTRIBUTE_CERT)
                version = 3;
        }
    }
    return version;
}

int64_t enveloped_version(Span originator, Span recipients, bool has_attributes) {
    int64_t version = originator_version(originator);
    bool all_zero = !has_attributes;
    for (Value recipient, first; version < 3 && value_take(&recipient, &recipients);) {
        uint8_t tag = recipient.header.tag;
        if (tag == TAG_FIELD + PWRI || tag == TAG_FIELD + ORI)
            version = 3;
        all_zero &= tag == TAG_SEQUENCE && value_take(&first, &recipient.contents) &&
                    span_equal(first.contents, SPAN_LITERAL("\0"));
    }
    return version == 0 && !all_zero ? 2 : version;
}
