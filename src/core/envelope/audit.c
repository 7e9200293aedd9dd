/* The rules about a message as a whole. None of them blocks, so only reports need them. */
#include "core/envelope/envelope.h"

static void check_version(Message *message) {
    Location place = framer_field(&message->framer, "version");
    int64_t due =
        outline_version(&(Outline){.is_authenticated = message->container == AUTH_ENVELOPED,
                                   .originator = message->originator.bytes,
                                   .recipients = value_contents(message->recipients.place.bytes),
                                   .has_attributes = message->attributes.bytes.size > 0});
    if (message->container == SIGNED_AND_ENVELOPED)
        due = 1; /* RFC 2315, 11.1 */
    if (message->version != due)
        flag(&message->checker, RULE_ENVELOPE_VERSION, &place,
             "the version is %" PRId64 ", and must be %" PRId64, message->version, due);
}

static void check_auth_attributes(Message *message) {
    const Location *set = &message->auth_attributes;
    if (set->bytes.size == 0 && message->content_type.id != OID_DATA)
        flag(&message->checker, RULE_AUTH_ATTRS_MISSING, set, "content of type %s needs authAttrs",
             algorithm_label(&message->content_type).text);
    if (!message->attributes_are_broken && !attributes_are_der(set))
        flag(&message->checker, RULE_AUTH_ATTRS_NOT_DER, set, "authAttrs must be DER");
}

static void check_unprotected_attributes(Message *message) {
    for (Location item = {0}; place_next_item(&item, &message->attributes);) {
        ObjectId id = algorithm_of_oid(value_contents(value_contents(item.bytes))).id;
        if (attribute_needs_protection(id))
            flag(&message->checker, RULE_ATTRIBUTE_UNPROTECTED, &item,
                 "%s must not be an unprotected attribute", algorithm(id)->name);
    }
}

/* Reports the first departure from DER. */
static void check_der(Message *message) {
    NonDerEncoding first = message->framer.scanner.non_der;
    const Location *const sets[] = {&message->recipients.place, &message->attributes};
    for (size_t i = 0; message->container != BARE_RECIPIENT && i < COUNT_OF(sets); i++)
        if ((!first.reason || sets[i]->offset < first.offset) &&
            !values_are_sorted(value_contents(sets[i]->bytes)))
            first = (NonDerEncoding){"a SET OF is not sorted", {sets[i]->name}, sets[i]->offset};
    Location outer = {.name = first.field.outer, .offset = first.offset};
    Location inner = place_in(&outer, first.field.inner);
    if (first.reason)
        flag(&message->checker, RULE_NOT_DER, inner.name ? &inner : &outer,
             "this is BER but not DER: %s", first.reason);
}

void message_audit(Message *message) {
    if (message->container != BARE_RECIPIENT)
        check_version(message);
    if (message->originator.bytes.size)
        conforms_at(&message->checker, &message->originator, message->originator.bytes,
                    RULE_STRUCTURE);
    if (message->container == AUTH_ENVELOPED)
        check_auth_attributes(message);
    check_unprotected_attributes(message);
    check_der(message);
}
