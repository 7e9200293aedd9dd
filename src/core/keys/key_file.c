#include "core/keys/key_file.h"

#include "core/algorithm/table.h"
#include "core/ber/scanner.h"

Span framed_value(Span bytes) {
    Error unused;
    Span value;
    return scan_span(&value, bytes, &DEFAULT_LIMITS, &unused) ? value : NO_SPAN;
}

bool key_file_check_limits(const KeyFile *file, const Limits *limits, Error *error) {
    Span value;
    Error problem;
    for (const KeyItem *item = file->items; item; item = item->next)
        if (!item->dek_info.data && !scan_span(&value, item->bytes, limits, &problem) &&
            problem.status != CMSENV_MALFORMED)
            return FAIL(error, problem.status, "%s", problem.text);
    return true;
}

/* Other formats put a ContentInfo after an INTEGER too, but a version of 0 is never a PFX's. */
KeyItem key_item_of(Span bytes) {
    static const KeyItem formats[] = {
        {.kind = CERTIFICATE, &asn_DEF_Certificate},
        {.kind = PUBLIC_KEY, &asn_DEF_SubjectPublicKeyInfo},
        {.kind = PUBLIC_KEY, &asn_DEF_RSAPublicKey},
        {.kind = PRIVATE_KEY, &asn_DEF_PrivateKeyInfo},
        {.kind = PRIVATE_KEY, &asn_DEF_RSAPrivateKey},
        {.kind = PRIVATE_KEY, &asn_DEF_ECPrivateKey},
        {.kind = ENCRYPTED_KEY, &asn_DEF_EncryptedPrivateKeyInfo},
        {.kind = PKCS12, &asn_DEF_PFX},
    };
    Span value = framed_value(bytes);
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (conforms(formats[i].type, value) &&
            (formats[i].kind != PKCS12 ||
             !span_starts_with(value_contents(value), SPAN_LITERAL("\2\1\0"))))
            return (KeyItem){NULL, formats[i].kind, formats[i].type, value};
    if (conforms(&asn_DEF_ContentInfo, value) &&
        algorithm_of_oid(value_contents(value_contents(value))).id == OID_SIGNED_DATA)
        return (KeyItem){.kind = BUNDLE, .type = &asn_DEF_ContentInfo, .bytes = value};
    return (KeyItem){0};
}

const char *key_item_name(KeyItemKind kind) {
    static const char *const names[] = {NULL,
                                        "a certificate",
                                        "a public key",
                                        "a private key",
                                        "an encrypted private key",
                                        "a PKCS#12 file",
                                        "a PKCS #7 bundle"};
    return names[kind];
}

void key_file_remark(KeyFile *file, const char *why) {
    if (file->remark_count < MOST_REMARKS)
        file->remarks[file->remark_count] = why;
    file->remark_count++;
}

static void note_part(Buffer *notice, const char *why) {
    if (why)
        buffer_print(notice, "a part of the file is not used: %s\n", why);
}

void key_file_note_unused(const KeyFile *file, Buffer *notice) {
    note_part(notice, file->obstacle);
    note_part(notice, file->damage);
    for (size_t i = 0; i < MOST_REMARKS; i++)
        note_part(notice, file->remarks[i]);
    if (file->remark_count > MOST_REMARKS)
        buffer_print(notice, "%zu more parts of the file are not used\n",
                     file->remark_count - MOST_REMARKS);
}

void explain_missing_key(const KeyFile *file, const char *wanted, Error *error) {
    if (file->obstacle)
        error_set(error, CMSENV_UNSUPPORTED, "%s", file->obstacle);
    else if (file->items)
        error_set(error, CMSENV_USAGE, "this holds %s, where %s is needed",
                  key_item_name(file->items->kind), wanted);
    else if (file->is_pkcs12)
        error_set(error, CMSENV_USAGE, "this PKCS #12 file does not hold %s", wanted);
    else
        error_set(error, CMSENV_MALFORMED, "this is not %s in PEM or DER", wanted);
}

void key_reader_start(KeyReader *reader, Arena *arena, const Settings *settings) {
    error_clear(&reader->problem);
    reader->checker = (Checker){.arena = arena, .settings = settings, .problem = &reader->problem};
}

const void *key_reader_decode(KeyReader *reader, Type *type, Span bytes) {
    Location place = {.name = type->name, .type = type, .bytes = framed_value(bytes)};
    if (place.bytes.size)
        return decode_root(&reader->checker, &place);
    flag(&reader->checker, RULE_ENCODING, &place, "it is not valid BER");
    return NULL;
}

bool key_reader_finish(const KeyReader *reader, Error *error) {
    return arena_check(reader->checker.arena, error) &&
           (!reader->problem.status || fail_with(error, &reader->problem));
}
