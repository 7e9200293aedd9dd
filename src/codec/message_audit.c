#include "codec/message_audit.h"

#include "codec/place.h"

#include <inttypes.h>

static void check_version(Message *message) {
    Place place = {.name = "version", .offset = message->framer.fields_at};
    int64_t due = 0;
    if (message->container == ENVELOPED)
        due = enveloped_version(message->originator, value_contents(message->recipients.whole),
                                message->attributes.whole.size > 0);
    if (message->version != due)
        flag(&message->checker, RULE_ENVELOPE_VERSION, &place,
             "the version is %" PRId64 ", and must be %" PRId64, message->version, due);
}

static void check_originator(Message *message) {
    Span originator = message->originator;
    if (originator.size == 0)
        return;
    Place place = {.name = "originatorInfo",
                   .type = &asn_DEF_OriginatorInfo,
                   .bytes = originator,
                   .offset = message->framer.recipients_at - originator.size,
                   .retagged = true};
    conforms_at(&message->checker, &place, originator, RULE_STRUCTURE);
}

static bool check_auth_attributes(Message *message, Error *error) {
    const ItemList *list = &message->auth_attributes;
    Place place = {.name = "authAttrs", .offset = message->framer.tail_at};
    if (list->whole.size == 0 && message->content_type.id != OID_DATA)
        flag(&message->checker, RULE_AUTH_ATTRS_MISSING, &place,
             "content of type %s needs authAttrs", algorithm_label(&message->content_type).text);
    if (list->whole.size == 0 || message->attributes_are_broken)
        return true;
    Buffer der = {0};
    message_add_aad(message, &der, false);
    bool ok = buffer_check(&der, error);
    if (ok && !span_equal(span_after(buffer_span(&der), 1), span_after(list->whole, 1)))
        flag(&message->checker, RULE_AUTH_ATTRS_NOT_DER, &place, "authAttrs must be DER");
    buffer_free(&der);
    return ok;
}

static void check_der(Message *message) {
    Scanner *scanner = &message->framer.scanner;
    const ItemList *const lists[] = {&message->recipients, &message->attributes};
    for (size_t i = 0; message->container != BARE_RECIPIENT && i < COUNT_OF(lists); i++) {
        scanner->field = lists[i]->name;
        if (!values_are_sorted(value_contents(lists[i]->whole)))
            scan_depart(scanner, lists[i]->offset, "a SET OF is not sorted");
    }
    const Departure *departure = &scanner->departure;
    if (departure->reason)
        flag(&message->checker, RULE_NOT_DER,
             &(Place){.name = departure->field, .offset = departure->offset},
             "this is BER but not DER: %s", departure->reason);
}

bool message_audit(Message *message, Error *error) {
    if (message->container != BARE_RECIPIENT) {
        check_version(message);
        check_originator(message);
    }
    if (message->container == AUTH_ENVELOPED && !check_auth_attributes(message, error))
        return false;
    check_der(message);
    return arena_check(&message->arena, error);
}
