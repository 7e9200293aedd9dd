/* Writes what goes around the content. asn1c encodes each field. The lengths of the values that
 * hold the content are added here, because the content is never in memory. */
#include "core/envelope/envelope.h"

/* Only the tags of the alternatives matter here, so the module leaves them as ANY. */
static int64_t originator_version(Span originator) {
    enum {
        V2_ATTRIBUTE_CERT = TAG_FIELD + 2,
        OTHER_CERT = TAG_FIELD + 3,
        OTHER_CRL = TAG_FIELD + 1
    };
    Field whole = {&asn_DEF_OriginatorInfo, originator};
    Field certs = field_named(whole, "certs"), crls = field_named(whole, "crls");
    int64_t version = originator.size ? 2 : 0;
    Value item;
    for (Span rest = value_contents(certs.bytes); certs.type && value_take(&item, &rest);) {
        if (item.header.tag == OTHER_CERT)
            return 4;
        version = item.header.tag == V2_ATTRIBUTE_CERT ? 3 : version;
    }
    for (Span rest = value_contents(crls.bytes); crls.type && value_take(&item, &rest);)
        if (item.header.tag == OTHER_CRL)
            return 4;
    return version;
}

int64_t outline_version(const Outline *outline) {
    if (outline->is_authenticated)
        return 0;
    int64_t version = originator_version(outline->originator);
    Span rest = outline->recipients;
    for (Value recipient; version < 3 && value_take(&recipient, &rest);) {
        int64_t least = recipient_envelope_version(&recipient);
        version = least > version ? least : version;
    }
    return version == 0 && outline->has_attributes ? 2 : version;
}

static uint8_t tag_of(const Type *parent, const char *field) {
    return member_tag(member_named(parent, field));
}

static void add_encoded(Buffer *out, Arena *arena, Type *type, const void *value) {
    buffer_add(out, asn1_encode(arena, type, value));
    out->failed |= arena->failed;
}

static void add_oid(Buffer *out, Arena *arena, ObjectId id) {
    Span oid = algorithm_id(id).oid;
    add_encoded(out, arena, &asn_DEF_OBJECT_IDENTIFIER, &AS(OBJECT_IDENTIFIER_t, oid));
}

/* Adds the header of a value that holds start and then inner more bytes, and start itself. */
static void add_start(Buffer *out, uint8_t tag, Buffer *start, uint64_t inner) {
    header_add(out, tag, inner == INDEFINITE ? INDEFINITE : start->size + inner);
    buffer_add(out, buffer_span(start));
    out->failed |= start->failed;
    buffer_free(start);
}

static uint64_t framed_or_indefinite(uint64_t length) {
    return length == INDEFINITE ? INDEFINITE : framed_size(length);
}

void add_up_to_recipients(Buffer *out, const Outline *outline) {
    Arena arena = {0};
    Buffer fields = {0}, type = {0};
    INTEGER_t version = integer_of(&arena, outline_version(outline));
    add_encoded(&fields, &arena, &asn_DEF_CMSVersion, &version);
    buffer_add(&fields, outline->originator);
    if (!outline->is_encrypted_data)
        header_add(&fields, tag_of(&asn_DEF_EnvelopedData, "recipientInfos"),
                   outline->recipients.size);
    uint64_t rest =
        outline->rest == INDEFINITE ? INDEFINITE : outline->recipients.size + outline->rest;
    if (!outline->bare) {
        uint64_t body = rest == INDEFINITE ? INDEFINITE : framed_size(fields.size + rest);
        ObjectId id = outline->is_authenticated ? OID_AUTH_ENVELOPED_DATA : OID_ENVELOPED_DATA;
        add_oid(&type, &arena, outline->is_encrypted_data ? OID_ENCRYPTED_DATA : id);
        add_start(out, TAG_SEQUENCE, &type, framed_or_indefinite(body));
        header_add(out, tag_of(&asn_DEF_ContentInfo, "content"), body);
    }
    add_start(out, TAG_SEQUENCE, &fields, rest);
    arena_free(&arena);
}

void add_opening(Buffer *out, const Outline *outline) {
    add_up_to_recipients(out, outline);
    values_add_sorted(out, outline->recipients);
}

void add_closing(Buffer *out, const Outline *outline) {
    for (int open = outline->bare ? 1 : 3; outline->rest == INDEFINITE && open > 0; open--)
        buffer_add(out, END_OF_CONTENTS);
}

void add_content_opening(Buffer *out, Span type, const CipherSpec *cipher, uint64_t size) {
    Arena arena = {0};
    Buffer fields = {0};
    buffer_add(&fields,
               asn1_encode(&arena, &asn_DEF_OBJECT_IDENTIFIER, &AS(OBJECT_IDENTIFIER_t, type)));
    buffer_add(&fields, content_cipher_encoding(&arena, cipher));
    fields.failed |= arena.failed;
    add_start(out, TAG_SEQUENCE, &fields, size == DETACHED_SIZE ? 0 : framed_or_indefinite(size));
    if (size != DETACHED_SIZE)
        header_add(out,
                   tag_of(&asn_DEF_EncryptedContentInfo, "encryptedContent") |
                       (size == INDEFINITE ? TAG_CONSTRUCTED : 0),
                   size);
    arena_free(&arena);
}

void add_mac(Buffer *out, Span tag) {
    Arena arena = {0};
    add_encoded(out, &arena, &asn_DEF_OCTET_STRING, &AS(OCTET_STRING_t, tag));
    arena_free(&arena);
}
