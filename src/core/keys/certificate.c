#include "core/keys/certificate.h"

#include "core/algorithm/table.h"

static void read_extension(KeyReader *reader, X509 *certificate, const Extension_t *extension) {
    ObjectId id = algorithm_of_oid(BYTES_OF(extension->extnID)).id;
    /* The list frees the extension, but not the arena's copy. */
    Span bytes = object_in(id, SET_CERTIFICATE_EXTENSIONS)
                     ? arena_copy(reader->checker.arena, BYTES_OF(extension->extnValue))
                     : NO_SPAN;
    if (id == OID_SUBJECT_KEY_IDENTIFIER) {
        const OCTET_STRING_t *key_id = key_reader_decode(reader, &asn_DEF_OCTET_STRING, bytes);
        certificate->name.key_id = key_id ? BYTES_OF(*key_id) : NO_SPAN;
    } else if (id == OID_KEY_USAGE) {
        const BIT_STRING_t *usage = key_reader_decode(reader, &asn_DEF_BIT_STRING, bytes);
        certificate->has_usage = true;
        certificate->usage = usage && usage->size ? usage->buf[0] : 0;
    }
    /* These only help to make choices, so a broken one counts as absent. */
    KeyReader lenient;
    key_reader_start(&lenient, reader->checker.arena, NULL);
    if (id == OID_BASIC_CONSTRAINTS) {
        const BasicConstraints_t *constraints =
            key_reader_decode(&lenient, &asn_DEF_BasicConstraints, bytes);
        certificate->is_ca = constraints && constraints->cA && *constraints->cA;
    } else if (id == OID_AUTHORITY_KEY_IDENTIFIER) {
        const AuthorityKeyIdentifier_t *authority =
            key_reader_decode(&lenient, &asn_DEF_AuthorityKeyIdentifier, bytes);
        if (authority && authority->keyIdentifier)
            certificate->authority_key_id = BYTES_OF(*authority->keyIdentifier);
    } else if (id == OID_SMIME_CAPABILITIES) {
        const SMIMECapabilities_t *list =
            key_reader_decode(&lenient, &asn_DEF_SMIMECapabilities, bytes);
        certificate->capabilities = list ? ITEMS_OF(*list) : NO_SPAN;
    }
}

/* Section 4.1.2.5. A year of two digits is from 1950 to 2049. */
static void read_expiry(X509 *certificate, Span validity) {
    Value start, end;
    if (!is_constructed(validity.data[0]))
        return;
    Span times = value_contents(validity);
    if (!value_take(&start, &times) || !value_take(&end, &times) ||
        (end.contents.size != 13 && end.contents.size != 15))
        return;
    char *text = certificate->not_after;
    memcpy(text, end.contents.data[0] >= '5' ? "19" : "20", sizeof "19");
    span_copy(text + 15 - end.contents.size, span_first(end.contents, end.contents.size - 1));
    if (strspn(text, "0123456789") != 14)
        text[0] = '\0';
}

X509 *certificate_read(const KeyItem *item, Arena *arena, Error *error) {
    KeyReader reader;
    key_reader_start(&reader, arena, NULL);
    const Certificate_t *value = key_reader_decode(&reader, &asn_DEF_Certificate, item->bytes);
    X509 *certificate = arena_new(arena, sizeof *certificate);
    if (value && certificate) {
        const TBSCertificate_t *body = &value->tbsCertificate;
        *certificate = (X509){.bytes = item->bytes,
                              .name = {ITEMS_OF(body->issuer), BYTES_OF(body->serialNumber)},
                              .subject = ITEMS_OF(body->subject),
                              .public_key = &body->subjectPublicKeyInfo};
        read_expiry(certificate, BYTES_OF(body->validity));
        List list =
            list_open(&asn_DEF_Extension, body->extensions ? ITEMS_OF(*body->extensions) : NO_SPAN);
        for (const Extension_t *extension; (extension = list_next(&list));)
            read_extension(&reader, certificate, extension);
        list_close(&list, arena);
    }
    return key_reader_finish(&reader, error) ? certificate : NULL;
}

bool allows_encryption(const X509 *certificate) {
    ObjectId type = algorithm_of_oid(BYTES_OF(certificate->public_key->algorithm.algorithm)).id;
    bool agrees = type == OID_EC || type == OID_EC_DH_ONLY || type == OID_X25519 ||
                  type == OID_X448 || type == OID_DH;
    return usage_allows(certificate, agrees ? USAGE_KEY_AGREEMENT : USAGE_KEY_ENCIPHERMENT);
}
