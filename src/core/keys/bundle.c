/* Takes the certificates out of SignedData: a .p7b or .p7c file, or a signature. */
#include "core/keys/keys.h"

/* Each signer is looked for among all certificates. */
enum { MOST_SIGNERS = 16 };

typedef struct {
    KeyFile *file;
    Arena *arena;
    Error *error;
    KeyItem *first, **end; /* of its certificates */
    X509 *certificates;    /* the same, decoded; only in a signature */
} Bundle;

/* The outline is walked by its tags, because writers of bundles fill in the fields that mean
 * nothing there in many ways. Returns the contents of the first field that has this tag. */
static Span field_with_tag(Span fields, uint8_t tag) {
    for (Value field; value_take(&field, &fields);)
        if (field.header.tag == tag)
            return field.contents;
    return NO_SPAN;
}

static void add_certificates(Bundle *bundle, Span values) {
    for (Value value; !bundle->arena->failed && value_take(&value, &values);) {
        KeyItem item = key_item_of(value.whole);
        if (value.header.tag != TAG_SEQUENCE)
            key_file_remark(bundle->file, "it is another kind of certificate than X.509's");
        else if (item.kind != CERTIFICATE)
            bundle->file->damage = "a certificate in the PKCS #7 bundle is damaged";
        else if ((*bundle->end = ARENA_COPY(bundle->arena, &item)))
            bundle->end = &(*bundle->end)->next;
    }
}

/* ---- Signatures ---- */

static const X509 *find_named(const Bundle *bundle, const KeyName *name) {
    const X509 *each = bundle->certificates;
    while (each && !name_matches(&each->name, name, bundle->arena))
        each = each->next;
    return each;
}

/* Returns the name that an attribute asks to encrypt to, which is zeroed if it asks for none. */
static KeyName preferred_name(Arena *arena, const Attribute_t *attribute) {
    KeyReader reader;
    key_reader_start(&reader, arena, NULL);
    ObjectId type = algorithm_of_oid(BYTES_OF(attribute->attrType)).id;
    Span bytes = ITEMS_OF(attribute->attrValues);
    if (type == OID_MS_KEY_PREFERENCE) {
        const IssuerAndSerialNumber_t *name =
            key_reader_decode(&reader, &asn_DEF_IssuerAndSerialNumber, bytes);
        return name ? name_of_certificate(name) : (KeyName){0};
    }
    const SMIMEEncryptionKeyPreference_t *value =
        type == OID_KEY_PREFERENCE
            ? key_reader_decode(&reader, &asn_DEF_SMIMEEncryptionKeyPreference, bytes)
            : NULL;
    if (!value)
        return (KeyName){0};
    if (value->present == SMIMEEncryptionKeyPreference_PR_issuerAndSerialNumber)
        return name_of_certificate(&value->choice.issuerAndSerialNumber);
    if (value->present == SMIMEEncryptionKeyPreference_PR_receipentKeyId)
        return (KeyName){.key_id = BYTES_OF(value->choice.receipentKeyId.subjectKeyIdentifier)};
    return (KeyName){.key_id = BYTES_OF(value->choice.subjectAltKeyIdentifier)};
}

static const X509 *find_preferred(const Bundle *bundle, const SignerInfo_t *signer) {
    List list = list_open(&asn_DEF_Attribute,
                          signer->signedAttrs ? ITEMS_OF(*signer->signedAttrs) : NO_SPAN);
    KeyName name = {0};
    for (const Attribute_t *each;
         !name.issuer.data && !name.key_id.data && (each = list_next(&list));)
        name = preferred_name(bundle->arena, each);
    list_close(&list, bundle->arena);
    if (!name.issuer.data && !name.key_id.data)
        return NULL;
    const X509 *preferred = find_named(bundle, &name);
    if (!preferred)
        key_file_remark(bundle->file, "the signer names a certificate for encryption that the "
                                      "signature does not hold");
    return preferred;
}

/* RFC 8551, 2.5.3.1: the certificate that the signer prefers, or else the signer's own. If that is
 * only for signing, the others with its subject stay in too, for their keyUsage to decide. */
static bool keep_certificates_of(Bundle *bundle, Span signer_info) {
    KeyReader reader;
    key_reader_start(&reader, bundle->arena, NULL);
    const SignerInfo_t *signer = key_reader_decode(&reader, &asn_DEF_SignerInfo, signer_info);
    if (!key_reader_finish(&reader, bundle->error))
        return false;
    KeyName name = name_of_rid(&signer->sid);
    const X509 *preferred = find_preferred(bundle, signer);
    const X509 *chosen = preferred ? preferred : find_named(bundle, &name);
    if (!chosen)
        return arena_check(bundle->arena, bundle->error) &&
               FAIL(bundle->error, CMSENV_USAGE,
                    "the signature does not hold its signer's certificate");
    bool needs_another = !preferred && !allows_encryption(chosen) && chosen->subject.size;
    const X509 *each = bundle->certificates;
    for (KeyItem *item = bundle->first; item && each; item = item->next, each = each->next)
        if (each == chosen || (needs_another && span_equal(each->subject, chosen->subject)))
            item->left_out = NULL;
    return true;
}

static bool choose_for_signers(Bundle *bundle, Span signers) {
    if (value_count(signers) > MOST_SIGNERS)
        return FAIL(bundle->error, CMSENV_UNSUPPORTED,
                    "a signature with more than %d signers is not supported", MOST_SIGNERS);
    bundle->file->is_signature = true;
    X509 **end = &bundle->certificates;
    for (KeyItem *item = bundle->first; item; item = item->next, end = &(*end)->next) {
        item->left_out = "it is not the one that the signer receives mail with";
        *end = certificate_read(item, bundle->arena, bundle->error);
        if (!*end)
            return false;
    }
    for (Value signer; value_take(&signer, &signers);)
        if (!keep_certificates_of(bundle, signer.whole))
            return false;
    return true;
}

/* ---- The whole ---- */

static bool unpack(Bundle *bundle, Span content_info, bool wants_signers) {
    Span fields = value_contents(field_with_tag(value_contents(content_info), TAG_FIELD));
    add_certificates(bundle, field_with_tag(fields, TAG_FIELD));
    /* The first SET lists the hashes, and a later one the signers. */
    for (Value field; value_take(&field, &fields) && field.header.tag != TAG_SEQUENCE;) {
    }
    Span signers = field_with_tag(fields, TAG_SET);
    if (signers.size && wants_signers)
        return choose_for_signers(bundle, signers);
    if (!bundle->first)
        key_file_remark(bundle->file, "the PKCS #7 bundle holds no certificate");
    return true;
}

bool bundles_unpack(KeyFile *file, bool wants_signers, Arena *arena, Error *error) {
    for (KeyItem **link = &file->items, *item; (item = *link);) {
        if (item->kind != BUNDLE) {
            link = &item->next;
            continue;
        }
        Bundle bundle = {.file = file, .arena = arena, .error = error, .end = &bundle.first};
        if (!unpack(&bundle, item->bytes, wants_signers))
            return false;
        *bundle.end = item->next;
        *link = bundle.first;
    }
    return arena_check(arena, error);
}
