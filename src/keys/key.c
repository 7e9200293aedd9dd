#include "keys/key.h"

#include "algorithm/identifier.h"
#include "keywrap/wrapping.h"

static void refuse(KeyReader *reader, const char *what, const char *name) {
    if (!reader->problem.status)
        error_set(&reader->problem, CMSENV_UNSUPPORTED,
                  "%s%s is not supported; use RSA, or EC on P-256, P-384 or P-521", what, name);
}

static void read_curve(KeyReader *reader, Key *key, Span parameters) {
    if (!conforms(&asn_DEF_OBJECT_IDENTIFIER, parameters)) {
        refuse(reader, "an EC key with no named curve", "");
        return;
    }
    AlgorithmId curve = algorithm_of_oid(value_contents(parameters));
    key->curve = algorithm(curve.id)->curve;
    if (!key->curve)
        refuse(reader, "the curve ", algorithm_label(&curve).text);
}

static bool read_key_type(KeyReader *reader, Key *key, const AlgorithmIdentifier_t *value) {
    AlgorithmId type = identifier_id(value);
    key->is_for_kem_only = type.id == OID_RSA_KEM;
    if (type.id == OID_EC || type.id == OID_EC_DH_ONLY) {
        key->type = OID_EC;
        read_curve(reader, key, type.parameters);
    } else if (type.id != OID_RSA && type.id != OID_RSA_OAEP && type.id != OID_RSA_KEM) {
        refuse(reader, "a key of type ", algorithm_label(&type).text);
    }
    return !reader->problem.status;
}

static void read_rsa_public(KeyReader *reader, Key *key, Span bytes) {
    const RSAPublicKey_t *value = key_reader_decode(reader, &asn_DEF_RSAPublicKey, bytes);
    if (value)
        key->rsa =
            (RsaNumbers){integer_digits(&value->modulus), integer_digits(&value->publicExponent)};
}

static void read_rsa_private(KeyReader *reader, Key *key, Span bytes) {
    const RSAPrivateKey_t *value = key_reader_decode(reader, &asn_DEF_RSAPrivateKey, bytes);
    if (value && value->otherPrimeInfos)
        refuse(reader, "an RSA key with more than two primes", "");
    else if (value)
        key->rsa =
            (RsaNumbers){integer_digits(&value->modulus), integer_digits(&value->publicExponent),
                         integer_digits(&value->privateExponent), integer_digits(&value->prime1),
                         integer_digits(&value->prime2)};
}

static void read_ec_private(KeyReader *reader, Key *key, Span bytes) {
    const ECPrivateKey_t *value = key_reader_decode(reader, &asn_DEF_ECPrivateKey, bytes);
    if (!value)
        return;
    key->type = OID_EC;
    key->scalar = BYTES_OF(value->privateKey);
    if (!key->curve)
        read_curve(reader, key, value->parameters ? BYTES_OF(*value->parameters) : NO_SPAN);
}

static void read_public_key_info(KeyReader *reader, Key *key, const SubjectPublicKeyInfo_t *info) {
    if (!info || !read_key_type(reader, key, &info->algorithm))
        return;
    key->public_bytes = BYTES_OF(info->subjectPublicKey);
    if (key->type == OID_RSA)
        read_rsa_public(reader, key, key->public_bytes);
}

static void read_pkcs8(KeyReader *reader, Key *key, Span bytes) {
    const PrivateKeyInfo_t *info = key_reader_decode(reader, &asn_DEF_PrivateKeyInfo, bytes);
    if (info && read_key_type(reader, key, &info->privateKeyAlgorithm))
        (key->type == OID_EC ? read_ec_private : read_rsa_private)(reader, key,
                                                                   BYTES_OF(info->privateKey));
}

static bool check_rsa(Key *key, bool is_private, Arena *arena, Error *error) {
    enum { LEAST_SIZE = 64 };
    const RsaNumbers *numbers = &key->rsa;
    size_t size = numbers->modulus.size;
    if (size < LEAST_SIZE || size > RSA_MAX_SIZE)
        return FAIL(error, CMSENV_UNSUPPORTED,
                    "an RSA key of %zu bits is not supported; 512 to 8192 are", size * 8);
    if (numbers->public_exponent.size == 0 || numbers->public_exponent.size > size ||
        numbers->private_exponent.size > size || numbers->prime1.size > size ||
        numbers->prime2.size > size ||
        (is_private &&
         !(numbers->private_exponent.size && numbers->prime1.size && numbers->prime2.size)))
        return FAIL(error, CMSENV_MALFORMED, "a number in the RSA key is out of range");
    key->public_bytes =
        asn1_encode(arena, &asn_DEF_RSAPublicKey,
                    &(RSAPublicKey_t){integer_of_digits(arena, numbers->modulus),
                                      integer_of_digits(arena, numbers->public_exponent)});
    Rsa *rsa = rsa_new(numbers, error);
    if (is_private)
        key->private_rsa = rsa;
    else
        rsa_free(rsa);
    return rsa != NULL;
}

static bool check_ec(Key *key, bool is_private, Arena *arena, Error *error) {
    Point point;
    if (is_private ? !ec_public_point(&point, key->curve, key->scalar, error)
                   : !ec_read_point(&point, key->curve, key->public_bytes, error))
        return false;
    key->public_bytes = arena_copy(arena, span_of(point.bytes, point.size));
    return true;
}

/* Checks what the reader filled in, and moves it into the arena. */
static Key *complete(KeyReader *reader, Key *key, bool is_private, Error *error) {
    Arena *arena = reader->checker.arena;
    uint8_t *id = arena_new(arena, hash_size(HASH_SHA1));
    Key *kept = arena_new(arena, sizeof *kept);
    key->id = span_of(id, hash_size(HASH_SHA1));
    if (key_reader_finish(reader, error) &&
        (key->type == OID_EC ? check_ec : check_rsa)(key, is_private, arena, error) &&
        arena_check(arena, error) && hash_parts(id, HASH_SHA1, &key->public_bytes, 1, error))
        return memcpy(kept, key, sizeof *key);
    keys_free(key);
    return NULL;
}

Key *key_read(const KeyItem *item, Arena *arena, Error *error) {
    KeyReader reader;
    Key key = {.type = OID_RSA};
    key_reader_start(&reader, arena, NULL);
    if (item->type == &asn_DEF_SubjectPublicKeyInfo)
        read_public_key_info(&reader, &key, key_reader_decode(&reader, item->type, item->bytes));
    else if (item->type == &asn_DEF_RSAPublicKey)
        read_rsa_public(&reader, &key, item->bytes);
    else if (item->type == &asn_DEF_RSAPrivateKey)
        read_rsa_private(&reader, &key, item->bytes);
    else if (item->type == &asn_DEF_ECPrivateKey)
        read_ec_private(&reader, &key, item->bytes);
    else
        read_pkcs8(&reader, &key, item->bytes);
    return complete(&reader, &key, item->kind == PRIVATE_KEY, error);
}

Key *key_of_certificate(X509 *certificate, Arena *arena, Error *error) {
    KeyReader reader;
    Key key = {.type = OID_RSA, .certificates = certificate};
    key_reader_start(&reader, arena, NULL);
    read_public_key_info(&reader, &key, certificate->public_key);
    return complete(&reader, &key, false, error);
}

void keys_free(Key *key) {
    for (; key; key = key->next) {
        rsa_free(key->private_rsa);
        key->private_rsa = NULL;
    }
}

bool key_is_named(const Key *key, const KeyName *name, Arena *arena) {
    for (const X509 *each = key->certificates; each; each = each->next)
        if (name_matches(&each->name, name, arena))
            return true;
    return name_matches(&(KeyName){.key_id = key->id}, name, arena);
}

bool key_rsa_decrypt(uint8_t *out, const Key *key, Span ciphertext, Error *error) {
    Span modulus = key->rsa.modulus;
    uint8_t value[RSA_MAX_SIZE] = {0};
    span_copy(value + modulus.size - ciphertext.size, ciphertext);
    if (memcmp(value, modulus.data, modulus.size) >= 0)
        return fail_unwrap(error);
    return rsa_decrypt(key->private_rsa, out, value, error);
}

unsigned rsa_strength(size_t size) {
    if (size >= 7680 / 8)
        return 192;
    return size >= 3072 / 8 ? 128 : 112;
}
