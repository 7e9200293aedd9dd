/* SignedData and DigestedData (RFC 5652, 5 and 7), and CompressedData (RFC 3274). Each has an
 * EncapsulatedContentInfo as its third field, whose content is the one part. The rest is checked
 * for its framing. A digest is checked too, but no signature is verified. */
#include "find/layers/layers.h"

/* Checks the digest of DigestedData (RFC 5652, 7) as its content goes by. */

/* Zeroed, it takes any content and checks nothing. */
typedef struct {
    Digest *state;
    HashKind hash;
    size_t unhashed;
    Buffer stated; /* the owner adds the encoded OCTET STRING */
} ContentDigest;

/* identifier is an encoded AlgorithmIdentifier. Content in PKCS #7's form has so many bytes of tag
 * and length, which are not digested. */
static bool content_digest_start(ContentDigest *digest, Span identifier, size_t unhashed,
                                 Error *error) {
    AlgorithmId id = identifier_id_of_bytes(identifier);
    if (!object_in(id.id, SET_HASHES) || !algorithm_is_supported(id.id))
        return FAIL(error, CMSENV_UNSUPPORTED, "its digest cannot be checked: %s is not supported",
                    algorithm_label(&id).text);
    digest->hash = algorithm(id.id)->hash;
    digest->unhashed = unhashed;
    digest->state = digest_new(digest->hash, NULL, ENGINE_MBEDTLS, error);
    return digest->state != NULL;
}

static bool content_digest_add(ContentDigest *digest, Span bytes, Error *error) {
    digest->unhashed -= span_take(&bytes, digest->unhashed).size;
    return !digest->state || digest_add(digest->state, bytes, error);
}

static bool content_digest_check(ContentDigest *digest, Error *error) {
    uint8_t found[HASH_MAX];
    if (!digest->state)
        return true;
    if (!buffer_check(&digest->stated, error) || !digest_finish(digest->state, found, error))
        return false;
    Span stated = value_contents(buffer_span(&digest->stated));
    return (stated.size == hash_size(digest->hash) &&
            mask_same_bytes(stated.data, found, stated.size)) ||
           FAIL_FOR(CMSENV_REASON_CONTENT_CHANGED, error, CMSENV_DENIED,
                    "the digest is wrong: the content was changed or damaged");
}

static void content_digest_free(ContentDigest *digest) {
    digest_free(digest->state);
    buffer_free(&digest->stated);
}

/* A phase is a step on the way to the content. */
enum {
    AT_CONTENT_INFO,
    IN_CONTENT_INFO,
    AT_BODY,
    IN_BODY,
    IN_ENCAPSULATED,
    AT_CONTENT,
    IN_CONTENT,
    PAST_CONTENT
};

/* The field to enter at each step. One with no type is the one value within the step before. */
static const struct {
    Type *type;
    const char *field;
} way[] = {[AT_CONTENT_INFO] = {NULL, "ContentInfo"},
           [IN_CONTENT_INFO] = {&asn_DEF_ContentInfo, "content"},
           [AT_BODY] = {NULL, "content"},
           [IN_BODY] = {&asn_DEF_SignedData, "encapContentInfo"},
           [IN_ENCAPSULATED] = {&asn_DEF_EncapsulatedContentInfo, "eContent"}};

typedef struct {
    Scanner scanner;
    size_t passed;    /* values at this step */
    Buffer algorithm; /* of the compression or the digest */
    Buffer type;      /* of the content */
    ContentDigest digest;
    bool has_content, has_excess;
    bool has_stopped; /* the reading, and not only the scanner */
} Wrapper;

static bool write_content(void *context, Span bytes, Error *error) {
    Part *part = context;
    Wrapper *wrapper = part->state;
    wrapper->has_stopped =
        !content_digest_add(&wrapper->digest, bytes, error) || !part_write_child(part, bytes);
    return !wrapper->has_stopped;
}

static bool is_zlib(Span algorithm) {
    Span fields = value_contents(algorithm);
    Value oid;
    return value_take(&oid, &fields) && algorithm_of_oid(oid.contents).id == OID_ZLIB_COMPRESSION &&
           (fields.size == 0 || span_equal(fields, ENCODED_NULL));
}

/* A message whose type the wrapper states has no ContentInfo of its own. */
static PartKind content_kind(const Part *part, ObjectId type) {
    if (part->kind.form == FORM_COMPRESSED_DATA)
        return (PartKind){.declared = DECLARED_ZLIB};
    if (form_of_type(type) > FORM_ENVELOPE)
        return (PartKind){.form = form_of_type(type)};
    return (PartKind){.declared =
                          object_in(type, SET_ENVELOPES) ? DECLARED_MESSAGE : DECLARED_CONTENT};
}

static bool begin_content(Part *part, const Header *header) {
    Wrapper *wrapper = part->state;
    Scanner *scanner = &wrapper->scanner;
    if (part->kind.form == FORM_COMPRESSED_DATA && !is_zlib(buffer_span(&wrapper->algorithm)))
        return scanner_fail(scanner, CMSENV_UNSUPPORTED, "its compression is not zlib's");
    part->phase = IN_CONTENT;
    wrapper->has_content = true;
    part->is_signed = part->kind.form == FORM_SIGNED_DATA;
    scanner->in_content = primitive_form(header->tag) == TAG_OCTET_STRING;
    if (part->kind.form == FORM_DIGESTED_DATA &&
        !content_digest_start(&wrapper->digest, buffer_span(&wrapper->algorithm),
                              scanner->in_content ? 0 : header->size, part->error))
        return false;
    *(scanner->in_content ? &scanner->content : &scanner->copy) = (Sink){write_content, part};
    ObjectId type = algorithm_of_oid(value_contents(buffer_span(&wrapper->type))).id;
    wrapper->has_stopped = !part_open_child(part, content_kind(part, type));
    return !wrapper->has_stopped;
}

static bool on_begin(void *context, const Header *header) {
    Part *part = context;
    Wrapper *wrapper = part->state;
    Scanner *scanner = &wrapper->scanner;
    if (!scanner_send(scanner))
        return false;
    if (part->phase == IN_CONTENT_INFO && wrapper->passed == 0 && header->tag == TAG_INTEGER)
        part->phase = IN_BODY;
    if (part->phase == PAST_CONTENT && wrapper->digest.state)
        scanner->keep = &wrapper->digest.stated;
    if (part->phase >= AT_CONTENT)
        return part->phase > AT_CONTENT || begin_content(part, header);
    const Type *type = way[part->phase].type;
    const Member *member = type ? member_named(type, way[part->phase].field) : NULL;
    bool is_on_the_way = !member || wrapper->passed++ == (size_t)(member - type->elements);
    scanner->keep = NULL;
    if (!is_on_the_way && part->phase == IN_ENCAPSULATED)
        scanner->keep = &wrapper->type;
    else if (!is_on_the_way && part->kind.form != FORM_SIGNED_DATA && header->tag == TAG_SEQUENCE)
        scanner->keep = &wrapper->algorithm;
    if (!is_on_the_way)
        return true;
    scanner->field = (FieldName){part->layer->name, way[part->phase].field};
    uint8_t due = member ? member_tag(member) : TAG_SEQUENCE;
    if (header->tag != due)
        return scanner_fail(scanner, CMSENV_MALFORMED, "expected %s, found %s",
                            tag_name(due, due & 0x1f).text,
                            tag_name(header->tag, header->number).text);
    part->phase++;
    wrapper->passed = 0;
    scanner->watched = scanner->depth + 1;
    return true;
}

static bool on_close(void *context) {
    Part *part = context;
    Scanner *scanner = &((Wrapper *)part->state)->scanner;
    if (!scanner_send(scanner))
        return false;
    part->phase = PAST_CONTENT;
    scanner->keep = NULL;
    scanner->field = (FieldName){part->layer->name};
    return true;
}

static bool on_done(void *context) {
    Part *part = context;
    Scanner *scanner = &((Wrapper *)part->state)->scanner;
    if (part->phase != IN_CONTENT)
        return true;
    if (!scanner_send(scanner))
        return false;
    scanner->in_content = false;
    scanner->copy = (Sink){0};
    return on_close(part);
}

/* ---- The layers ---- */

static bool wrapper_begin(Part *part) {
    static const ScanEvents events = {on_begin, on_close, on_done};
    Wrapper *wrapper = part->state;
    part_offer_as_fallback(part);
    part_name_other(part, (Bid){.other_cms = part->layer->name});
    wrapper->scanner = (Scanner){.limits = part->limits,
                                 .error = part->error,
                                 .frames = memory_new((size_t)part->limits->depth * sizeof(Frame)),
                                 .events = &events,
                                 .context = part,
                                 .field = {part->layer->name}};
    return wrapper->scanner.frames || fail_memory(part->error);
}

/* One wrong bit in its OID makes an envelope look like SignedData, up to its cipher's identifier.
 */
static bool fail_wrapper(Part *part) {
    const Wrapper *wrapper = part->state;
    if (wrapper->has_stopped)
        return false;
    bool may_be_envelope = part->error->status == CMSENV_MALFORMED && part->phase < AT_CONTENT;
    return may_be_envelope ? part_fault_as_message(part) : part_fault_from_error(part);
}

static bool wrapper_step(Part *part, Span *rest, bool at_end) {
    Wrapper *wrapper = part->state;
    Scanner *scanner = &wrapper->scanner;
    Span bytes = span_take(rest, SIZE_MAX);
    uint64_t metadata_before = scanner->metadata, offered = bytes.size;
    (void)at_end;
    if (!scanner_write(scanner, &bytes))
        return fail_wrapper(part);
    part_account(part, part->is_signed ? BYTES_SIGNATURE : BYTES_STRUCTURE, offered, NULL);
    if (!is_all_filler(bytes) && !wrapper->has_excess) {
        wrapper->has_excess = true;
        if (!part_leave_unread(part, CMSENV_MALFORMED, "more data follows its end"))
            return false;
    }
    return part_count_skipped(part, scanner->metadata - metadata_before, true);
}

/* With no content it is a detached signature or a bundle of certificates, which matters in itself.
 */
static bool wrapper_finish(Part *part) {
    Wrapper *wrapper = part->state;
    if (!scanner_finish(&wrapper->scanner) || !content_digest_check(&wrapper->digest, part->error))
        return part_fault_from_error(part);
    if (!wrapper->has_content)
        part_account(part, BYTES_CONTENT, 0, "a signature or certificates, with no content");
    return true;
}

static void wrapper_free(Part *part) {
    Wrapper *wrapper = part->state;
    memory_free_used(wrapper->scanner.frames, 0);
    buffer_free(&wrapper->algorithm);
    buffer_free(&wrapper->type);
    content_digest_free(&wrapper->digest);
}

#define WRAPPER_LAYER(its_name, its_form)                                                          \
    {                                                                                              \
        .name = (its_name), .needs = LAYERS_MAIL, .form = (its_form), .is_container = true,        \
        .has_checksum = (its_form) == FORM_DIGESTED_DATA, .state_size = sizeof(Wrapper),           \
        .begin = wrapper_begin, .step = wrapper_step, .finish = wrapper_finish,                    \
        .free = wrapper_free                                                                       \
    }

const Layer signed_layer = WRAPPER_LAYER("SignedData", FORM_SIGNED_DATA);
const Layer compressed_layer = WRAPPER_LAYER("CompressedData", FORM_COMPRESSED_DATA);
const Layer digested_layer = WRAPPER_LAYER("DigestedData", FORM_DIGESTED_DATA);
