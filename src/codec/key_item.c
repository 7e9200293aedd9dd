#include "codec/key_item.h"

#include "codec/message.h"
#include "codec/read_algorithm.h"

typedef struct {
    Checker checker;
    KeyItem *item;
} KeyReading;

static Span framed_value(Span bytes) {
    Error unused;
    Span value;
    return scan_span(&value, bytes, &DEFAULT_LIMITS, &unused) ? value : NO_SPAN;
}

/* bytes may be anything. */
static const void *decode(KeyReading *reading, Type *type, Span bytes) {
    Place place = {.name = type->name, .type = type, .bytes = framed_value(bytes)};
    if (place.bytes.size)
        return decode_at(&reading->checker, &place, place.bytes, RULE_STRUCTURE);
    flag(&reading->checker, RULE_ENCODING, &place, "it is not valid BER");
    return NULL;
}

static Span magnitude(const INTEGER_t *integer) {
    Span bytes = BYTES_OF(*integer);
    while (bytes.size && bytes.data[0] == 0)
        span_take(&bytes, 1);
    return bytes;
}

static void refuse(KeyReading *reading, const char *what, const char *name) {
    if (!reading->checker.problem->status)
        error_set(reading->checker.problem, CMSENV_UNSUPPORTED,
                  "%s%s is not supported; use RSA, or EC on P-256, P-384 or P-521", what, name);
}

static void read_curve(KeyReading *reading, Span parameters) {
    if (!conforms(&asn_DEF_OBJECT_IDENTIFIER, parameters)) {
        refuse(reading, "an EC key with no named curve", "");
        return;
    }
    AlgorithmId curve = algorithm_of_oid(value_contents(parameters));
    reading->item->curve = algorithm(curve.id)->curve;
    if (!reading->item->curve)
        refuse(reading, "the curve ", algorithm_label(&curve).text);
}

static bool read_key_type(KeyReading *reading, const AlgorithmIdentifier_t *value) {
    AlgorithmId type = identifier_id(value);
    if (type.id == OID_RSA || type.id == OID_RSA_OAEP || type.id == OID_RSA_KEM) {
        reading->item->type = type.id == OID_RSA_KEM ? OID_RSA_KEM : OID_RSA;
    } else if (type.id == OID_EC || type.id == OID_EC_DH_ONLY) {
        reading->item->type = OID_EC;
        read_curve(reading, type.parameters);
    } else {
        refuse(reading, "a key of type ", algorithm_label(&type).text);
    }
    return !reading->checker.problem->status;
}

static void read_rsa_public(KeyReading *reading, Span bytes) {
    const RSAPublicKey_t *key = decode(reading, &asn_DEF_RSAPublicKey, bytes);
    if (key)
        reading->item->rsa =
            (RsaNumbers){magnitude(&key->modulus), magnitude(&key->publicExponent)};
}

static void read_rsa_private(KeyReading *reading, Span bytes) {
    const RSAPrivateKey_t *key = decode(reading, &asn_DEF_RSAPrivateKey, bytes);
    if (key && key->otherPrimeInfos)
        refuse(reading, "an RSA key with more than two primes", "");
    else if (key)
        reading->item->rsa = (RsaNumbers){magnitude(&key->modulus), magnitude(&key->publicExponent),
                                          magnitude(&key->privateExponent), magnitude(&key->prime1),
                                          magnitude(&key->prime2)};
}

static void read_ec_private(KeyReading *reading, Span bytes) {
    const ECPrivateKey_t *key = decode(reading, &asn_DEF_ECPrivateKey, bytes);
    if (!key)
        return;
    reading->item->type = OID_EC;
    reading->item->scalar = BYTES_OF(key->privateKey);
    if (!reading->item->curve)
        read_curve(reading, key->parameters ? BYTES_OF(*key->parameters) : NO_SPAN);
}

static void take_public_key(KeyReading *reading, const SubjectPublicKeyInfo_t *info) {
    if (!info || !read_key_type(reading, &info->algorithm))
        return;
    if (reading->item->type == OID_EC)
        reading->item->point = BYTES_OF(info->subjectPublicKey);
    else
        read_rsa_public(reading, BYTES_OF(info->subjectPublicKey));
}

static void read_public_key(KeyReading *reading, Span bytes) {
    take_public_key(reading, decode(reading, &asn_DEF_SubjectPublicKeyInfo, bytes));
}

static void read_extension(KeyReading *reading, const Extension_t *extension) {
    ObjectId id = algorithm_of_oid(BYTES_OF(extension->extnID)).id;
    Span bytes = BYTES_OF(extension->extnValue);
    if (id == OID_SUBJECT_KEY_IDENTIFIER) {
        const OCTET_STRING_t *key_id = decode(reading, &asn_DEF_OCTET_STRING, bytes);
        if (key_id)
            reading->item->name.key_id = BYTES_OF(*key_id);
    } else if (id == OID_KEY_USAGE) {
        const BIT_STRING_t *usage = decode(reading, &asn_DEF_BIT_STRING, bytes);
        reading->item->has_usage = true;
        reading->item->usage = usage && usage->size ? usage->buf[0] : 0;
    }
}

static void read_certificate(KeyReading *reading, Span bytes) {
    const Certificate_t *certificate = decode(reading, &asn_DEF_Certificate, bytes);
    if (!certificate)
        return;
    const TBSCertificate_t *body = &certificate->tbsCertificate;
    Place issuer = {.name = "issuer", .type = &asn_DEF_Name, .bytes = BYTES_OF(body->issuer)};
    if (conforms_at(&reading->checker, &issuer, issuer.bytes, RULE_STRUCTURE))
        reading->item->name.issuer = issuer.bytes;
    reading->item->name.serial = BYTES_OF(body->serialNumber);
    take_public_key(reading, &body->subjectPublicKeyInfo);
    for (int i = 0; body->extensions && i < body->extensions->list.count; i++)
        read_extension(reading, body->extensions->list.array[i]);
}

static void read_pkcs8(KeyReading *reading, Span bytes) {
    const PrivateKeyInfo_t *info = decode(reading, &asn_DEF_PrivateKeyInfo, bytes);
    if (info && read_key_type(reading, &info->privateKeyAlgorithm))
        (reading->item->type == OID_EC ? read_ec_private
                                       : read_rsa_private)(reading, BYTES_OF(info->privateKey));
}

static void read_encrypted_pkcs8(KeyReading *reading, Span bytes) {
    const EncryptedPrivateKeyInfo_t *info =
        decode(reading, &asn_DEF_EncryptedPrivateKeyInfo, bytes);
    if (!info)
        return;
    Checker *checker = &reading->checker;
    KeyItem *item = reading->item;
    Place place = {.type = &asn_DEF_EncryptedPrivateKeyInfo, .bytes = bytes};
    Identifier scheme = identifier_in(&place, "encryptionAlgorithm", &info->encryptionAlgorithm);
    AlgorithmId id = identifier_id(scheme.value);
    Parameters parameters;
    item->encrypted = BYTES_OF(info->encryptedData);
    if (id.id != OID_PBES2) {
        error_set(checker->problem, CMSENV_UNSUPPORTED,
                  "the key is encrypted with %s, not PBES2; convert it with: openssl pkcs8 -topk8 "
                  "-v2 aes-256-cbc -in FILE -out key.pem",
                  algorithm_label(&id).text);
    } else if (read_identifier(checker, &id, &parameters, &scheme, SET_KEY_FILE_ENCRYPTIONS)) {
        const PBES2_params_t *pbes2 = parameters.value;
        Identifier kdf =
            identifier_in(&parameters.place, "keyDerivationFunc", &pbes2->keyDerivationFunc);
        Identifier cipher =
            identifier_in(&parameters.place, "encryptionScheme", &pbes2->encryptionScheme);
        read_cipher(checker, &item->cipher, &cipher, SET_CBC_CIPHERS);
        read_password_kdf(checker, &item->kdf, &kdf, &item->cipher);
    }
}

typedef struct {
    Type *type;
    KeyItemKind kind;
    void (*read)(KeyReading *reading, Span bytes);
} Format;

static const Format *format_of(Span bytes) {
    static const Format formats[] = {
        {&asn_DEF_Certificate, CERTIFICATE, read_certificate},
        {&asn_DEF_SubjectPublicKeyInfo, PUBLIC_KEY, read_public_key},
        {&asn_DEF_RSAPublicKey, PUBLIC_KEY, read_rsa_public},
        {&asn_DEF_PrivateKeyInfo, PRIVATE_KEY, read_pkcs8},
        {&asn_DEF_RSAPrivateKey, PRIVATE_KEY, read_rsa_private},
        {&asn_DEF_ECPrivateKey, PRIVATE_KEY, read_ec_private},
        {&asn_DEF_EncryptedPrivateKeyInfo, ENCRYPTED_KEY, read_encrypted_pkcs8},
        {&asn_DEF_PFX, PKCS12, NULL},
        {NULL, NO_KEY_ITEM, NULL},
    };
    Span value = framed_value(bytes);
    const Format *format = formats;
    while (format->type && !conforms(format->type, value))
        format++;
    return format;
}

KeyItemKind key_item_kind(Span bytes) {
    return format_of(bytes)->kind;
}

const char *name_key_material(Span bytes) {
    static const char *const names[] = {NULL,
                                        "a certificate",
                                        "a public key",
                                        "a private key",
                                        "an encrypted private key",
                                        "a PKCS#12 file"};
    return names[key_item_kind(bytes)];
}

bool key_item_read(KeyItem *item, Span bytes, Arena *arena, Error *error) {
    /* The caller's budget limits what decrypting a key may cost. */
    static const Limits any_cost = {.iterations = ITERATIONS_CEILING,
                                    .scrypt_memory = SCRYPT_CEILING};
    Error problem;
    error_clear(&problem);
    *item = (KeyItem){.type = OID_RSA};
    KeyReading reading = {
        {.arena = arena, .limits = &any_cost, .irregular = true, .problem = &problem}, item};
    const Format *format = format_of(bytes);
    if (!format->read)
        return FAIL(error, CMSENV_MALFORMED, "this is neither a key nor a certificate");
    format->read(&reading, bytes);
    return arena_check(arena, error) && (!problem.status || fail_with(error, &problem));
}

static INTEGER_t unsigned_integer(Arena *arena, Span digits) {
    uint8_t *bytes = arena_new(arena, 1 + digits.size);
    if (bytes)
        span_copy(bytes + 1, digits);
    return AS(INTEGER_t, span_of(bytes, 1 + digits.size));
}

Span rsa_public_key_write(Arena *arena, const RsaNumbers *key) {
    return asn1_encode(arena, &asn_DEF_RSAPublicKey,
                       &(RSAPublicKey_t){unsigned_integer(arena, key->modulus),
                                         unsigned_integer(arena, key->public_exponent)});
}
