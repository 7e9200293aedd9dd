#include "codec/write_envelope.h"

#include "ber/value.h"
#include "codec/write_algorithm.h"

static void add_encoded(Buffer *out, Arena *arena, Type *type, const void *value) {
    buffer_add(out, asn1_encode(arena, type, value));
    out->failed |= arena->failure != CMSENV_OK;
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

void add_opening(Buffer *out, const Opening *opening) {
    Arena arena = {0};
    Buffer fields = {0}, type = {0};
    INTEGER_t version = integer_of(&arena, opening->version);
    add_encoded(&fields, &arena, &asn_DEF_CMSVersion, &version);
    buffer_add(&fields, opening->originator);
    header_add(&fields, TAG_SET, opening->recipients.size);
    values_add_sorted(&fields, opening->recipients);
    if (!opening->bare) {
        uint64_t body =
            opening->rest == INDEFINITE ? INDEFINITE : framed_size(fields.size + opening->rest);
        add_oid(&type, &arena,
                opening->container == ENVELOPED ? OID_ENVELOPED_DATA : OID_AUTH_ENVELOPED_DATA);
        add_start(out, TAG_SEQUENCE, &type, framed_or_indefinite(body));
        header_add(out, TAG_FIELD, body);
    }
    add_start(out, TAG_SEQUENCE, &fields, opening->rest);
    arena_free(&arena);
}

void add_closing(Buffer *out, const Opening *opening) {
    for (int open = opening->bare ? 1 : 3; opening->rest == INDEFINITE && open > 0; open--)
        buffer_add(out, END_OF_CONTENTS);
}

void add_content_opening(Buffer *out, ObjectId type, const CipherSpec *cipher, uint64_t size) {
    Arena arena = {0};
    Buffer fields = {0};
    AlgorithmIdentifier_t identifier = cipher_identifier(&arena, cipher);
    add_oid(&fields, &arena, type);
    add_encoded(&fields, &arena, &asn_DEF_AlgorithmIdentifier, &identifier);
    add_start(out, TAG_SEQUENCE, &fields, framed_or_indefinite(size));
    header_add(out, size == INDEFINITE ? TAG_FIELD : TAG_CONTEXT, size);
    arena_free(&arena);
}

void add_mac(Buffer *out, Span tag) {
    Arena arena = {0};
    add_encoded(out, &arena, &asn_DEF_OCTET_STRING, &AS(OCTET_STRING_t, tag));
    arena_free(&arena);
}

void add_attribute(Buffer *out, Span type, Span value) {
    Arena arena = {0};
    ANY_t *values[] = {&AS(ANY_t, value)};
    Attribute_t attribute = {AS(OBJECT_IDENTIFIER_t, type),
                             {.list = {.array = values, .count = 1}}};
    add_encoded(out, &arena, &asn_DEF_Attribute, &attribute);
    arena_free(&arena);
}
