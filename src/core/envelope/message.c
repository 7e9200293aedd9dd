#include "core/envelope/message.h"

#include "core/armor/armor.h"

static Error *error_of(const Message *message) {
    return message->framer.scanner.error;
}

/* Decodes a field of the outline. Failing that, the message cannot be read. */
static const void *decode_field(Message *message, const Location *field, Span bytes) {
    Error mismatch;
    Checker quiet = {.arena = &message->arena, .problem = &mismatch};
    error_clear(&mismatch);
    const void *value = decode_as_sent(&quiet, field, bytes);
    if (!value && arena_check(&message->arena, error_of(message)))
        fail_with(error_of(message), &mismatch);
    return value;
}

/* ---- The head ---- */

static bool read_capability(Message *message) {
    Location place = {.name = "SMIMECapability",
                      .type = &asn_DEF_AlgorithmIdentifier,
                      .bytes = buffer_span(&message->framer.head)};
    const AlgorithmIdentifier_t *value = decode_field(message, &place, place.bytes);
    message->container = CAPABILITY;
    if (value)
        BY_SIZE(read_rsa_kem_algorithms(&message->checker, &message->capability,
                                        &(Identifier){value, place}),
                (void)0);
    return value && arena_check(&message->arena, error_of(message));
}

static bool read_bare_recipient(Message *message) {
    Span bytes = buffer_span(&message->framer.head);
    message->container = BARE_RECIPIENT;
    message->recipients = bare_recipient(bytes, message->checker.settings);
    message->recipients.listener = message->checker.listener;
    if (looks_like_recipient(bytes))
        return !message->on_head || message->on_head(message->context);
    const char *other = BY_SIZE(key_item_name(key_item_of(bytes).kind), NULL);
    if (other)
        return FAIL_FOR(CMSENV_REASON_NO_ENVELOPE, error_of(message), CMSENV_MALFORMED,
                        "this is %s, not a CMS envelope", other);
    message->framer.scanner.offset = 0;
    scanner_fail(&message->framer.scanner, CMSENV_MALFORMED,
                 "this is ASN.1, but neither a CMS envelope nor a RecipientInfo");
    error_of(message)->reason = CMSENV_REASON_NO_ENVELOPE;
    return false;
}

/* Without a ContentInfo, only the cipher shows which envelope this is. */
static void settle_container(Message *message, AlgorithmId cipher) {
    Framer *framer = &message->framer;
    if (framer->shape == SHAPE_BARE_ENVELOPE) {
        flag(&message->checker, RULE_CONTENT_INFO_MISSING, &(Location){.name = "ContentInfo"},
             "the envelope has no ContentInfo around it");
        if (framer->body_type == &asn_DEF_EnvelopedData &&
            object_in(cipher.id, SET_AUTHENTICATED_CIPHERS) &&
            (algorithm(cipher.id)->mode != MODE_GCM ||
             (cipher.parameters.size && cipher.parameters.data[0] == TAG_SEQUENCE)))
            framer->body_type = &asn_DEF_AuthEnvelopedData;
    }
    message->container =
        framer->body_type == &asn_DEF_AuthEnvelopedData ? AUTH_ENVELOPED : ENVELOPED;
    if (framer->body_type == &asn_DEF_EncryptedData)
        message->container = ENCRYPTED;
    if (framer->body_type == BY_SIZE(&asn_DEF_SignedAndEnvelopedData, NULL))
        message->container = SIGNED_AND_ENVELOPED;
}

static void check_content_cipher(Message *message, const Identifier *from, Span as_sent) {
    Checker *checker = &message->checker;
    CipherSpec *cipher = &message->cipher;
    AlgorithmId id = content_cipher_id(from->value);
    settle_container(message, id);
    if (message->container == AUTH_ENVELOPED &&
        object_in(id.id, SET_CBC_CIPHERS | SET_UNCHAINED_CIPHERS))
        flag(checker, RULE_CIPHER_NOT_AUTHENTICATED, &from->place,
             "AuthEnvelopedData needs an authenticated cipher, and %s is none",
             algorithm(id.id)->name);
    cipher->tag_in_content = message->container != AUTH_ENVELOPED;
    message->cipher_is_usable = read_content_cipher(checker, cipher, from, as_sent);
    if (cipher->tag_in_content)
        flag(checker, RULE_GCM_IN_ENVELOPED_DATA, &from->place, "%s belongs in AuthEnvelopedData",
             cipher_mode(cipher) == MODE_GCM ? "AES-GCM" : algorithm(id.id)->name);
    else if (message->container != AUTH_ENVELOPED)
        flag(checker, RULE_UNAUTHENTICATED, &from->place,
             "the content is not authenticated, so a change to it may go unnoticed");
    if (message->cipher_is_usable)
        check_strength(checker, &from->place, cipher);
}

static bool read_head(void *context) {
    Message *message = context;
    const Framer *framer = &message->framer;
    Location version = framer_field(framer, "version");
    Location content_info = framer_field(framer, "encryptedContentInfo");
    Location type = place_in(&content_info, "contentType");
    Identifier cipher = identifier_in(&content_info, "contentEncryptionAlgorithm", NULL);
    type.type = &asn_DEF_OBJECT_IDENTIFIER;
    cipher.place.type = &asn_DEF_AlgorithmIdentifier;
    Span fields = value_contents(content_info.bytes);
    Span type_as_sent = value_next(&fields).whole, cipher_as_sent = value_next(&fields).whole;
    const CMSVersion_t *number = decode_field(message, &version, version.bytes);
    const OBJECT_IDENTIFIER_t *oid = number ? decode_field(message, &type, type_as_sent) : NULL;
    cipher_as_sent = mend_cipher_identifier(&message->checker, &cipher.place, cipher_as_sent);
    cipher.value = oid ? decode_field(message, &cipher.place, cipher_as_sent) : NULL;
    if (!cipher.value)
        return false;
    message->version = integer_value(number);
    message->originator = framer_field(framer, "originatorInfo");
    message->recipients = (RecipientList){.place = framer_field(framer, "recipientInfos"),
                                          .count = framer->recipient_count,
                                          .settings = message->checker.settings,
                                          .listener = message->checker.listener};
    if (message->recipients.count == 0 && message->recipients.place.type)
        flag(&message->checker, RULE_NO_RECIPIENTS, &message->recipients.place,
             "there is no recipient");
    message->content_type = algorithm_of_oid(BYTES_OF(*oid));
    check_content_cipher(message, &cipher, cipher_as_sent);
    message->recipients.content = message->cipher.sizes.max ? &message->cipher : NULL;
    return arena_check(&message->arena, error_of(message)) &&
           (!message->on_head || message->on_head(message->context));
}

/* ---- The content ---- */

static bool take_content(void *context, Span bytes, Error *error) {
    Message *message = context;
    message->content_size += bytes.size;
    return sink_write(message->content, bytes, error);
}

static void check_content_size(void *context) {
    Message *message = context;
    uint64_t size = message->content_size;
    const CipherSpec *cipher = &message->cipher;
    Location place = {.name = "encryptedContentInfo.encryptedContent",
                      .offset = message->framer.head.size};
    size_t block = cipher_spec_block_size(cipher);
    if (!cipher->sizes.max)
        return;
    if (size < trailing_tag_size(cipher))
        flag(&message->checker, RULE_CONTENT_SIZE, &place,
             "%" PRIu64 " bytes cannot end in a tag, so it is missing", size);
    else if (cipher_mode(cipher) == MODE_CCM && message->cipher_is_usable &&
             size - trailing_tag_size(cipher) > aead_content_max(MODE_CCM, cipher->iv.size))
        flag(&message->checker, RULE_CONTENT_SIZE, &place,
             "%" PRIu64 " bytes are too many for AES-CCM with a nonce of %zu", size,
             cipher->iv.size);
    else if (cipher_is_padded(cipher) && (size <= cipher->iv_in_content * block || size % block))
        flag(&message->checker, RULE_CONTENT_SIZE, &place,
             "the content has %" PRIu64 " bytes, and must be one or more blocks of %zu", size,
             block);
}

bool message_read_detached(Message *message, const cmsenv_reader *ciphertext) {
    if (!sink_fill((Sink){take_content, message}, ciphertext, error_of(message)))
        return false;
    check_content_size(message);
    return true;
}

/* ---- The tail ---- */

/* Some writers send all of a tag, whatever their parameters say. */
static void check_mac(Message *message, const Location *place) {
    const CipherSpec *cipher = &message->cipher;
    size_t size = message->mac.size;
    size_t stated = cipher->tag_size ? (size_t)cipher->tag_size : GCM_TAG_MIN;
    size_t most = cipher_is_aead(cipher) ? AEAD_TAG_MAX : stated;
    if (!cipher->sizes.max || !cipher_is_authenticated(cipher))
        return;
    if (size > most || (cipher_mode(cipher) == MODE_CCM && size % 2))
        flag(&message->checker, RULE_TAG_LENGTH, place, "%s makes no tag of %zu bytes",
             algorithm(cipher->algorithm.id)->name, size);
    else if (size != stated && (message->cipher_is_usable || size < GCM_TAG_MIN))
        flag(&message->checker, size < stated ? RULE_TAG_SHORT : RULE_TAG_LONG, place,
             "the tag has %zu bytes, and the parameters call for %zu", size, stated);
}

static bool read_tail(Message *message) {
    const Framer *framer = &message->framer;
    if (message->container == AUTH_ENVELOPED) {
        Location place = framer_field(framer, "mac");
        const OCTET_STRING_t *mac = decode_field(message, &place, place.bytes);
        if (!mac)
            return false;
        message->mac = BYTES_OF(*mac);
        check_mac(message, &place);
        message->auth_attributes = framer_field(framer, "authAttrs");
        message->attributes_are_broken =
            !attributes_check(&message->checker, &message->auth_attributes);
    }
    message->attributes = framer_field(
        framer, message->container == AUTH_ENVELOPED ? "unauthAttrs" : "unprotectedAttrs");
    attributes_check(&message->checker, &message->attributes);
    return true;
}

/* ---- The filter ---- */

bool message_start(Message *message, const Settings *settings, Listener *listener, Error *error) {
    Framer *framer = &message->framer;
    error_clear(&message->problem);
    message->checker = (Checker){&message->arena, settings, &message->problem, listener};
    framer->on_head = read_head;
    framer->on_content_end = check_content_size;
    framer->context = message;
    bool ok = framer_start(framer, &settings->limits, error);
    framer->scanner.content = (Sink){take_content, message};
    return ok;
}

static bool end_waits(const Message *message) {
    return message->on_content_after && content_may_follow(message);
}

bool message_write(Message *message, Span *rest) {
    Scanner *scanner = &message->framer.scanner;
    if (scanner->is_whole)
        return true;
    if (!scanner_write(scanner, rest))
        return false;
    if (scanner->is_whole && message->framer.shape == SHAPE_CAPABILITY)
        return read_capability(message);
    return !scanner->is_whole ||
           ((message->framer.shape == SHAPE_OTHER ? read_bare_recipient(message)
                                                  : read_tail(message)) &&
            (!message->on_end || end_waits(message) || message->on_end(message->context)));
}

/* Takes bytes that are past the envelope's end. */
static bool take_rest(Message *message, Span bytes) {
    Error *error = error_of(message);
    if (message->content_follows)
        return take_content(message, bytes, error);
    uint64_t end = message->framer.scanner.offset;
    if (bytes.size && message->filler_size == 0 && is_filler(bytes.data[0]))
        flag(&message->checker, RULE_TRAILING_FILLER,
             &(Location){.name = "ContentInfo", .offset = end},
             "zeros or white space follow the end of the message");
    for (size_t i = 0; i < bytes.size; i++, message->filler_size++) {
        if (!is_filler(bytes.data[i])) {
            error_set(error, CMSENV_MALFORMED, "more data follows the end of the message");
            return error_locate(error, "ContentInfo", end + message->filler_size);
        }
    }
    return true;
}

bool message_take(void *context, Span bytes, Error *error) {
    Message *message = context;
    Buffer *after = &message->after;
    if (!message_write(message, &bytes))
        return false;
    if (bytes.size == 0 || !content_may_follow(message) || after->size == GCM_TAG_MIN)
        return take_rest(message, bytes);
    buffer_add(after, span_take(&bytes, GCM_TAG_MIN - after->size));
    if (after->size < GCM_TAG_MIN)
        return buffer_check(after, error);
    message->content_follows = !is_all_filler(buffer_span(after));
    return (!message->content_follows || !message->on_content_after ||
            message->on_content_after(message->context)) &&
           take_rest(message, buffer_span(after)) && take_rest(message, bytes);
}

bool message_finish(Message *message) {
    Span after = buffer_span(&message->after);
    if (!scanner_finish(&message->framer.scanner) ||
        (after.size < GCM_TAG_MIN && !take_rest(message, after)))
        return false;
    if (message->content_follows)
        check_content_size(message);
    return !end_waits(message) || message->on_end(message->context);
}

void message_free(Message *message) {
    buffer_free(&message->after);
    framer_free(&message->framer);
    arena_free(&message->arena);
}
