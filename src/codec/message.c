#include "codec/message.h"

#include "codec/read_algorithm.h"

#include <inttypes.h>

void message_start(Message *message, Source *source, const Limits *limits, Error *error) {
    memset(&message->container, 0, sizeof *message - offsetof(Message, container));
    framer_start(&message->framer, source, limits, error);
    message->arena = limited_arena(limits);
    message->checker =
        (Checker){.arena = &message->arena, .limits = limits, .problem = &message->problem};
    error_clear(&message->problem);
}

void message_free(Message *message) {
    framer_free(&message->framer);
    arena_free(&message->arena);
}

static Span head_part(const Message *message, size_t start, size_t end) {
    return span_after(span_first(buffer_span(&message->framer.head), end), start);
}

/* The two containers' heads differ in one field's name alone. */
static Place body_place(const Message *message) {
    size_t at = message->framer.body_at;
    return (Place){
        .type = &asn_DEF_EnvelopedData, .bytes = head_part(message, at, SIZE_MAX), .offset = at};
}

/* Decodes fields that have no SEQUENCE of their own. Failing that, the message cannot be read. */
static const void *decode_hollow(Message *message, const Place *place, Span fields) {
    Error mismatch, *error = message->framer.scanner.error;
    Checker quiet = {.arena = &message->arena, .problem = &mismatch};
    Buffer hollow = {0};
    error_clear(&mismatch);
    value_add_hollow(&hollow, fields);
    const void *value =
        hollow.failed ? NULL : decode_at(&quiet, place, buffer_span(&hollow), RULE_STRUCTURE);
    if (!value && buffer_check(&hollow, error) && arena_check(&message->arena, error))
        fail_with(error, &mismatch);
    buffer_free(&hollow);
    return value;
}

static bool read_bare_recipient(Message *message) {
    Scanner *scanner = &message->framer.scanner;
    Span bytes = buffer_span(&message->framer.head);
    message->container = BARE_RECIPIENT;
    message->recipients = (ItemList){"RecipientInfo", bytes, 0};
    message->framer.recipient_count = 1;
    if (looks_like_recipient(bytes))
        return true;
    const char *other = name_key_material(bytes);
    if (other)
        return FAIL(scanner->error, CMSENV_MALFORMED, "this is %s, not a CMS envelope", other);
    scanner->offset = 0;
    return SCAN_FAIL(scanner, CMSENV_MALFORMED,
                     "this is ASN.1, but neither a CMS envelope nor a RecipientInfo");
}

static bool read_outer_type(Message *message) {
    Framer *framer = &message->framer;
    Error *error = framer->scanner.error;
    Span encoded = head_part(message, framer->type_at, framer->type_end);
    AlgorithmId type = algorithm_of_oid(value_contents(encoded));
    message->container = type.id == OID_AUTH_ENVELOPED_DATA ? AUTH_ENVELOPED : ENVELOPED;
    if (type.id == OID_ENVELOPED_DATA || type.id == OID_AUTH_ENVELOPED_DATA)
        return true;
    if (conforms(&asn_DEF_OBJECT_IDENTIFIER, encoded))
        error_set(error, CMSENV_UNSUPPORTED, "this is CMS content of type %s, not an envelope",
                  algorithm_label(&type).text);
    else
        error_set(error, CMSENV_MALFORMED, "this is no valid OBJECT IDENTIFIER");
    return error_locate(error, "contentType", framer->type_at);
}

static void read_content_cipher(Message *message, const Place *body,
                                const EncryptedContentInfo_t *value) {
    Checker *checker = &message->checker;
    Place info = place_in(body, "encryptedContentInfo");
    Identifier from =
        identifier_in(&info, "contentEncryptionAlgorithm", &value->contentEncryptionAlgorithm);
    CipherSpec *cipher = &message->cipher;
    AlgorithmId id = identifier_id(from.value);
    if (message->framer.shape == SHAPE_BARE_ENVELOPE) {
        Place whole = {.name = "ContentInfo"};
        flag(checker, RULE_CONTENT_INFO_MISSING, &whole,
             "the envelope has no ContentInfo around it");
        bool has_mac = object_in(id.id, SET_AUTHENTICATED_CIPHERS) && id.parameters.size &&
                       id.parameters.data[0] == TAG_SEQUENCE;
        message->container = has_mac ? AUTH_ENVELOPED : ENVELOPED;
    }
    message->content_type = algorithm_of_oid(BYTES_OF(value->contentType));
    if (message->container == AUTH_ENVELOPED &&
        object_in(id.id, SET_CBC_CIPHERS | SET_UNCHAINED_CIPHERS))
        flag(checker, RULE_CIPHER_NOT_AUTHENTICATED, &from.place,
             "AuthEnvelopedData needs an authenticated cipher, and %s is none",
             algorithm(id.id)->name);
    cipher->tag_in_content = message->container == ENVELOPED;
    message->cipher_is_usable = read_cipher(checker, cipher, &from, SET_CIPHERS);
    if (cipher->tag_in_content)
        flag(checker, RULE_GCM_IN_ENVELOPED_DATA, &from.place,
             "AES-GCM belongs in AuthEnvelopedData");
    else if (message->container == ENVELOPED)
        flag(checker, RULE_UNAUTHENTICATED, &from.place,
             "the content is not authenticated, so a change to it may go unnoticed");
    if (message->cipher_is_usable)
        check_strength(checker, &from.place, cipher);
}

static bool decode_head(Message *message) {
    const Framer *framer = &message->framer;
    Place body = body_place(message);
    const EnvelopedData_t *head =
        decode_hollow(message, &body, head_part(message, framer->fields_at, SIZE_MAX));
    if (!head)
        return false;
    message->version = integer_value(&head->version);
    Value version;
    message->originator = head_part(message, framer->fields_at, framer->recipients_at);
    value_take(&version, &message->originator);
    message->recipients = (ItemList){
        "recipientInfos", head_part(message, framer->recipients_at, framer->content_info_at),
        framer->recipients_at};
    Place recipients = place_in(&body, "recipientInfos");
    if (framer->recipient_count == 0)
        flag(&message->checker, RULE_NO_RECIPIENTS, &recipients, "there is no recipient");
    read_content_cipher(message, &body, &head->encryptedContentInfo);
    return arena_check(&message->arena, framer->scanner.error);
}

bool message_read_head(Message *message) {
    Framer *framer = &message->framer;
    if (!framer_lead(framer))
        return false;
    if (framer->shape == SHAPE_OTHER)
        return read_bare_recipient(message);
    return (framer->shape == SHAPE_BARE_ENVELOPE || read_outer_type(message)) &&
           framer_head(framer) && decode_head(message);
}

static void check_content_size(Message *message) {
    uint64_t size = message->content_size;
    const CipherSpec *cipher = &message->cipher;
    Place place = {.name = "encryptedContentInfo.encryptedContent",
                   .offset = message->framer.head.size};
    size_t block = cipher_spec_block_size(cipher);
    if (!cipher->sizes.max)
        return;
    if (size < trailing_tag_size(cipher))
        flag(&message->checker, RULE_CONTENT_SIZE, &place, "%" PRIu64 " bytes cannot end in a tag",
             size);
    else if (!cipher_is_authenticated(cipher) && (size == 0 || size % block))
        flag(&message->checker, RULE_CONTENT_SIZE, &place,
             "the content has %" PRIu64 " bytes, and must be one or more blocks of %zu", size,
             block);
}

static void check_mac(Message *message, const Place *place) {
    size_t size = message->mac.size;
    size_t stated = message->cipher.tag_size ? (size_t)message->cipher.tag_size : GCM_TAG_MIN;
    if (!message->cipher.sizes.max || !cipher_is_authenticated(&message->cipher))
        return;
    if (size > GCM_TAG_MAX)
        flag(&message->checker, RULE_TAG_LENGTH, place,
             "the tag has %zu bytes, and AES-GCM makes at most 16", size);
    else if (size != stated && (message->cipher_is_usable || size < GCM_TAG_MIN))
        flag(&message->checker, size < stated ? RULE_TAG_SHORT : RULE_TAG_LONG, place,
             "the tag has %zu bytes, and the parameters call for %zu", size, stated);
}

static bool check_attributes(Message *message, const ItemList *list) {
    Arena scratch = limited_arena(message->checker.limits);
    Checker checker = message->checker;
    checker.arena = &scratch;
    Item item = {0};
    bool ok = true;
    while (ok && next_item(&item, list)) {
        AttributeInfo unused;
        message->attributes_are_broken |= !attribute_read(&checker, &unused, &item);
        ok = arena_check(&scratch, message->framer.scanner.error);
        arena_free(&scratch);
    }
    if (list->whole.size && item.number == 0)
        flag(&checker, RULE_ATTRIBUTES_EMPTY, &(Place){.name = list->name, .offset = list->offset},
             "the set is present, but has no attribute");
    return ok;
}

/* Finds the tail's fields by their tags. Returns the place of the mac, or of where it would be. */
static Place locate_tail(Message *message) {
    bool auth = message->container == AUTH_ENVELOPED;
    Place mac = {.name = "mac", .offset = message->framer.tail_at};
    Span rest = buffer_span(&message->framer.tail);
    uint64_t offset = message->framer.tail_at;
    for (Value field; value_take(&field, &rest); offset += field.whole.size) {
        if (auth && field.header.tag == TAG_FIELD + 1)
            message->auth_attributes = (ItemList){"authAttrs", field.whole, offset};
        else if (field.header.tag >= TAG_FIELD)
            message->attributes =
                (ItemList){auth ? "unauthAttrs" : "unprotectedAttrs", field.whole, offset};
        else
            mac.offset = offset;
    }
    return mac;
}

static bool decode_tail(Message *message) {
    const Framer *framer = &message->framer;
    bool auth = message->container == AUTH_ENVELOPED;
    Place tail = {.type = auth ? &asn_DEF_AuthEnvelopedTail : &asn_DEF_EnvelopedTail,
                  .offset = framer->tail_at};
    Place mac = locate_tail(message);
    const void *value = decode_hollow(message, &tail, buffer_span(&framer->tail));
    if (!value) {
        Error *error = framer->scanner.error;
        return error->status == CMSENV_MALFORMED && !error->field[0] &&
               error_locate(error, framer->scanner.field, framer->tail_at);
    }
    if (auth) {
        message->mac = BYTES_OF(((const AuthEnvelopedTail_t *)value)->mac);
        check_mac(message, &mac);
    }
    message->checker.irregular = framer->scanner.irregular;
    return check_attributes(message, &message->auth_attributes) &&
           check_attributes(message, &message->attributes);
}

static bool count_content(void *context, Span bytes, Error *error) {
    Message *message = context;
    message->content_size += bytes.size;
    return sink_write(message->content_sink, bytes, error);
}

bool message_read_rest(Message *message, Sink content) {
    Framer *framer = &message->framer;
    if (message->container == BARE_RECIPIENT)
        return true;
    message->content_sink = content;
    if (!framer_content(framer, (Sink){count_content, message}))
        return false;
    if (!message_is_detached(message))
        check_content_size(message);
    return framer_tail(framer) && decode_tail(message);
}

bool message_read_detached(Message *message, Source *ciphertext) {
    if (!source_drain(ciphertext, (Sink){count_content, message}, message->framer.scanner.error))
        return false;
    check_content_size(message);
    return true;
}
