/* The algorithm that encrypts an envelope's content: a cipher alone, or one whose key is derived
 * from the CEK. */
#include "core/algorithm/algorithm.h"

/* ---- Reading ---- */

AlgorithmId content_cipher_id(const AlgorithmIdentifier_t *value) {
    AlgorithmId id = identifier_id(value);
    return id.id == OID_CEK_HKDF_SHA256 && conforms(&asn_DEF_AlgorithmIdentifier, id.parameters)
               ? identifier_id_of_bytes(id.parameters)
               : id;
}

/* RFC 9709, 3. */
static bool read_cek_hkdf(Checker *checker, CipherSpec *cipher, CekDerivation *derivation,
                          const Parameters *parameters) {
    Identifier inner = {parameters->value, parameters->place};
    AlgorithmId id = identifier_id(inner.value);
    derivation->identifier = derivation->algorithm.parameters;
    if (id.id != OID_CEK_HKDF_SHA256 && !object_in(id.id, SET_AUTH_ENCS))
        return read_cipher_or_quirk(checker, cipher, &id, &inner);
    flag(checker, RULE_UNSUPPORTED, &inner.place, "%s within %s is not supported",
         algorithm(id.id)->name, algorithm(OID_CEK_HKDF_SHA256)->name);
    return false;
}

/* RFC 6476, 4: PBKDF2 serves as a plain PRF, so its parameters only name the HMAC. */
static bool read_auth_enc_prf(Checker *checker, CekDerivation *derivation, const Identifier *from) {
    AlgorithmId id;
    Parameters parameters;
    if (!read_identifier(checker, &id, &parameters, from, SET_KEY_DERIVATION_ALGORITHMS))
        return false;
    const PBKDF2_params_t *value = parameters.value;
    Identifier prf = identifier_in(&parameters.place, "prf", value->prf);
    if (value->salt.size == 0 && integer_value(&value->iterationCount) == 1)
        return !prf.value || read_plain_identifier(checker, &derivation->prf, &prf, SET_PRFS);
    flag(checker, RULE_PARAMETER_VALUE, &parameters.place,
         "authEnc needs an empty salt and one iteration");
    return false;
}

static bool read_auth_enc(Checker *checker, CipherSpec *cipher, CekDerivation *derivation,
                          const Parameters *parameters) {
    const AuthEncParams_t *value = parameters->value;
    Identifier prf = identifier_in(&parameters->place, "prfAlgorithm", value->prfAlgorithm);
    Identifier inner = identifier_in(&parameters->place, "encAlgorithm", &value->encAlgorithm);
    Identifier mac = identifier_in(&parameters->place, "macAlgorithm", &value->macAlgorithm);
    if ((prf.value && !read_auth_enc_prf(checker, derivation, &prf)) ||
        !read_plain_identifier(checker, &derivation->mac, &mac, SET_PRFS))
        return false;
    bool ok = read_cipher(checker, cipher, &inner, SET_CBC_CIPHERS);
    cipher->sizes = cipher_spec(derivation->algorithm.id).sizes;
    cipher->tag_size = (int64_t)hash_size(algorithm(derivation->mac.id)->hash);
    return ok;
}

bool read_content_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from,
                         Span as_sent) {
    AlgorithmId id = identifier_id(from->value);
    bool is_auth_enc = object_in(id.id, SET_AUTH_ENCS);
    if (!is_auth_enc && id.id != OID_CEK_HKDF_SHA256)
        return read_cipher_or_quirk(checker, cipher, &id, from);
    CekDerivation derivation = {id, as_sent};
    Parameters parameters;
    cipher->algorithm = derivation.algorithm;
    if (is_auth_enc && cipher->tag_in_content) {
        flag(checker, RULE_ALGORITHM_ROLE, &from->place, "authEnc needs AuthEnvelopedData");
        cipher->tag_in_content = false;
        return false;
    }
    bool ok = read_parameters_of(checker, &derivation.algorithm, &parameters, from, SET_CIPHERS) &&
              (is_auth_enc ? read_auth_enc(checker, cipher, &derivation, &parameters)
                           : read_cek_hkdf(checker, cipher, &derivation, &parameters));
    cipher->tag_in_content &= cipher_is_aead(cipher);
    cipher->derivation = ARENA_COPY(checker->arena, &derivation);
    return ok;
}

/* ---- Writing ---- */

static Span encoded(Arena *arena, AlgorithmIdentifier_t identifier) {
    return asn1_encode(arena, &asn_DEF_AlgorithmIdentifier, &identifier);
}

void derive_cek_by_hkdf(CipherSpec *cipher, Arena *arena) {
    CekDerivation derivation = {algorithm_id(OID_CEK_HKDF_SHA256)};
    derivation.identifier = derivation.algorithm.parameters =
        content_cipher_encoding(arena, cipher);
    cipher->derivation = ARENA_COPY(arena, &derivation);
}

void derive_cek_by_auth_enc(CipherSpec *cipher, ObjectId auth_enc, ObjectId mac, Arena *arena) {
    CekDerivation derivation = {.mac = {mac, algorithm_id(mac).oid, ENCODED_NULL}};
    AuthEncParams_t value = {NULL, cipher_identifier(arena, cipher, SYNTAX_1988),
                             identifier_for(arena, derivation.mac)};
    AlgorithmIdentifier_t whole = identifier_with(arena, auth_enc, &value, SYNTAX_1988);
    derivation.algorithm = identifier_id(&whole);
    derivation.identifier = encoded(arena, whole);
    cipher->derivation = ARENA_COPY(arena, &derivation);
}

Span content_cipher_encoding(Arena *arena, const CipherSpec *cipher) {
    return encoded(arena, cipher->derivation ? identifier_for(arena, cipher->derivation->algorithm)
                                             : cipher_identifier(arena, cipher, SYNTAX_1988));
}

/* ---- Deriving ---- */

/* RFC 6476, 4.1. */
static bool auth_enc_key(Secret *key, const CipherSpec *cipher, Span cek, Span purpose,
                         Error *error) {
    HashKind hash = algorithm(or_default(cipher->derivation->prf, OID_HMAC_SHA1).id)->hash;
    return pbkdf2_derive((Output){key->bytes, key->size},
                         &(Pbkdf2){hash, purpose, 1, ENGINE_MBEDTLS}, cek, error);
}

bool auth_enc_mac_key(Secret *key, const CipherSpec *cipher, Span cek, Error *error) {
    return auth_enc_key(key, cipher, cek, SPAN_LITERAL("authentication"), error);
}

bool content_cipher_key(Secret *key, const CipherSpec *cipher, Span cek, Error *error) {
    secret_set(key, cek);
    if (!cipher->derivation) {
        span_copy(key->bytes + key->size, cipher->key_salt);
        key->size += cipher->key_salt.size;
        return true;
    }
    if (cipher_mac_hash(cipher)) {
        key->size = cipher->key_size;
        return auth_enc_key(key, cipher, cek, SPAN_LITERAL("encryption"), error);
    }
    /* RFC 9709, 2. */
    Kdf hkdf = {KDF_HKDF, HASH_SHA256, SPAN_LITERAL("The Cryptographic Message Syntax")};
    return kdf_derive((Output){key->bytes, key->size}, hkdf, cek, cipher->derivation->identifier,
                      error);
}
