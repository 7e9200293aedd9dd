/* KeyTransRecipientInfo (RFC 5652, 6.2.1): RSA encrypts the CEK itself, padded by OAEP (RFC 3560)
 * or by PKCS #1 v1.5 (RFC 3370, 4.2.1). */
#include "core/recipient/kinds.h"

typedef struct {
    const KeyTransRecipientInfo_t *info;
    KeyName name;
    AlgorithmId scheme;
    AlgorithmId hash, mask_hash; /* of OAEP; absent for SHA-1 */
    Span label;
} Ktri;

/* ---- Checking ---- */

static void check_oaep(Ktri *ktri, Checker *checker, const Parameters *parameters) {
    const RSAES_OAEP_params_t *value = parameters->value;
    Identifier hash = identifier_in(&parameters->place, "hashFunc", value->hashFunc);
    Identifier mask = identifier_in(&parameters->place, "maskGenFunc", value->maskGenFunc);
    Identifier label = identifier_in(&parameters->place, "pSourceFunc", value->pSourceFunc);
    AlgorithmId function;
    Parameters inner;
    if (hash.value)
        read_plain_identifier(checker, &ktri->hash, &hash, SET_HASHES);
    if (mask.value && read_identifier(checker, &function, &inner, &mask, SET_MASK_FUNCTIONS))
        read_inner_identifier(checker, &ktri->mask_hash, &inner, SET_HASHES);
    if (label.value && read_identifier(checker, &function, &inner, &label, SET_LABEL_SOURCES))
        ktri->label = BYTES_OF(*(const OAEPLabel_t *)inner.value);
}

static void ktri_check(void *state, Recipient *recipient, const void *decoded) {
    Ktri *ktri = state;
    const KeyTransRecipientInfo_t *info = ktri->info = decoded;
    const Location *place = &recipient->place;
    Identifier scheme =
        identifier_in(place, "keyEncryptionAlgorithm", &info->keyEncryptionAlgorithm);
    Parameters parameters;
    recipient->needs = MATERIAL_KEYS;
    ktri->name = name_of_rid(&info->rid);
    recipient->facts.name = &ktri->name;
    check_version(recipient, place, &info->version, ktri_version(&ktri->name));
    if (!read_identifier(&recipient->checker, &ktri->scheme, &parameters, &scheme,
                         SET_KEY_TRANSPORTS))
        return;
    recipient->facts.rsa_size = (size_t)info->encryptedKey.size;
    recipient->uses_implicit_rejection = ktri->scheme.id == OID_RSA;
    if (ktri->scheme.id == OID_RSA && !ktri->scheme.parameters.size)
        flag(&recipient->checker, RULE_PARAMETER_MISSING, &scheme.place,
             "rsaEncryption must have NULL parameters");
    if (ktri->scheme.id == OID_RSA)
        flag(&recipient->checker, RULE_RSA_PKCS1, &scheme.place,
             "RSA PKCS #1 v1.5 invites padding oracles; use OAEP or RSA-KEM");
    else if (parameters.value)
        check_oaep(ktri, &recipient->checker, &parameters);
}

static void ktri_describe(const void *state, Printer *printer) {
    const Ktri *ktri = state;
    if (!ktri->info)
        return;
    print_number(printer, "version", integer_value(&ktri->info->version));
    describe_scheme(printer, ktri->scheme);
    if (ktri->scheme.id == OID_RSA_OAEP) {
        print_algorithm(printer, "oaep_hash", or_default(ktri->hash, OID_SHA1));
        print_algorithm(printer, "oaep_mask_hash", or_default(ktri->mask_hash, OID_SHA1));
        print_hex(printer, "oaep_label", ktri->label);
    }
    describe_key_name(printer, &ktri->name);
    print_number(printer, "encrypted_key_size", ktri->info->encryptedKey.size);
}

/* ---- Opening ---- */

static Oaep oaep_of(const Ktri *ktri) {
    return (Oaep){algorithm(or_default(ktri->hash, OID_SHA1).id)->hash,
                  algorithm(or_default(ktri->mask_hash, OID_SHA1).id)->hash, ktri->label};
}

static bool ktri_matches(const void *state, const Trial *trial) {
    const Ktri *ktri = state;
    size_t size = (size_t)ktri->info->encryptedKey.size, modulus = trial->key->rsa.modulus.size;
    return size <= modulus && size + 4 > modulus && !key_is_for_kem_only(trial->key) &&
           key_matches(trial, OID_RSA, &ktri->name);
}

/* Web Crypto has no raw RSA, so it also unpads. Whatever it refuses is done again here. */
static bool decrypt_oaep(const Ktri *ktri, const Trial *trial, Output encoded) {
    Oaep oaep = oaep_of(ktri);
    Span ciphertext = BYTES_OF(ktri->info->encryptedKey);
    KeySizes sizes = cek_sizes(trial->content);
    Candidate candidate = {0};
    int size = trial->settings->engine == ENGINE_AUTO && oaep.hash == oaep.mask_hash
                   ? HOST("oaep", candidate.cek.bytes, sizeof candidate.cek.bytes, ciphertext,
                          host_number(oaep.hash), oaep.label, HOST_RSA(trial->key->rsa))
                   : -1;
    candidate.cek.size = size > 0 ? (size_t)size : 0;
    bool ok = (size > 0 && mask_size_fits(sizes, candidate.cek.size)) ||
              (key_rsa_decrypt(encoded.data, trial->key, ciphertext, trial->settings->engine,
                               trial->error) &&
               oaep_unpad(&candidate, encoded, &oaep, sizes, trial->error) &&
               (candidate.good || fail_unwrap(trial->error)));
    if (ok)
        trial->result->cek = candidate.cek;
    wipe(&candidate, sizeof candidate);
    return ok;
}

/* RFC 3218, 2.3.2: this succeeds whatever the padding, and a result that is not good gets a CEK
 * that only looks right. That stand-in depends on the key and the ciphertext alone, because one
 * that changed between two tries of the same message would give itself away. */
static bool decrypt_pkcs1(const Ktri *ktri, const Trial *trial, Output encoded) {
    Candidate *result = trial->result;
    Span ciphertext = BYTES_OF(ktri->info->encryptedKey);
    Secret stand_in = {.size = trial->content ? usual_cek_size(trial->content) : CEK_MIN};
    bool ok = (key_rsa_decrypt(encoded.data, trial->key, ciphertext, trial->settings->engine,
                               trial->error) ||
               trial->error->status == CMSENV_DENIED) &&
              kdf_derive((Output){stand_in.bytes, stand_in.size}, (Kdf){KDF_3, HASH_SHA256},
                         trial->key->secret, ciphertext, trial->error);
    if (ok) {
        mask_copy(~result->good, result->cek.bytes, stand_in.bytes, stand_in.size);
        result->cek.size = mask_select(result->good, result->cek.size, stand_in.size);
        pkcs1_unpad(result, span_of(encoded.data, encoded.size), cek_sizes(trial->content));
    }
    secret_wipe(&stand_in);
    return ok;
}

/* For a token that will not leave the unpadding to us. */
static bool decrypt_in_token(const Ktri *ktri, const Trial *trial) {
    const TokenKey *token = trial->key->token;
    Oaep oaep = oaep_of(ktri);
    Candidate found = {.good = MASK_TRUE};
    bool ok =
        token->decrypt(token, &found.cek, ktri->scheme.id == OID_RSA ? NULL : &oaep,
                       BYTES_OF(ktri->info->encryptedKey), trial->error) &&
        (mask_size_fits(cek_sizes(trial->content), found.cek.size) || fail_unwrap(trial->error));
    if (ok && !trial->result->good)
        *trial->result = found;
    wipe(&found, sizeof found);
    return ok;
}

static bool ktri_decrypt_cek(const void *state, const Trial *trial) {
    const Ktri *ktri = state;
    if (trial->key->token && !trial->key->token->has_raw_rsa)
        return decrypt_in_token(ktri, trial);
    uint8_t encoded[RSA_MAX_SIZE] = {0};
    bool ok = (ktri->scheme.id == OID_RSA ? decrypt_pkcs1 : decrypt_oaep)(
        ktri, trial, (Output){encoded, trial->key->rsa.modulus.size});
    wipe(encoded, sizeof encoded);
    /* Programs rely on such messages opening, so they get a note and no refusal. */
    for (const X509 *each = trial->key->certificates; ok && each; each = each->next)
        if (identifier_id(&each->public_key->algorithm).id == OID_RSA_KEM)
            notice_add(trial->notice,
                       "the certificate is for RSA-KEM only (id-rsa-kem; RFC 5990, 2.3), but the "
                       "sender used %s",
                       ktri->scheme.id == OID_RSA ? "PKCS #1 v1.5" : "OAEP");
    return ok;
}

/* ---- Making ---- */

static bool ktri_takes(const WrapContext *context) {
    const RecipientKey *key = context->key;
    ObjectId scheme = chosen_rsa_scheme(key, context->profile);
    return scheme == OID_RSA_OAEP || scheme == OID_RSA;
}

/* RFC 4055, 2.1: DER omits SHA-1, and the others carry a NULL here. */
static AlgorithmId oaep_hash(ObjectId id) {
    return id == OID_SHA1 ? (AlgorithmId){0}
                          : (AlgorithmId){id, algorithm_id(id).oid, ENCODED_NULL};
}

static bool ktri_choose_algorithms(void *state, const WrapContext *context) {
    Ktri *ktri = state;
    const RecipientKey *key = context->key;
    ktri->scheme = algorithm_id(chosen_rsa_scheme(key, context->profile));
    if (ktri->scheme.id == OID_RSA_OAEP) {
        ObjectId hash = chosen_id(key, OPTION_OAEP_HASH, OID_SHA256);
        ktri->hash = oaep_hash(hash);
        ktri->mask_hash = oaep_hash(chosen_id(key, OPTION_OAEP_MASK_HASH, hash));
        ktri->label = chosen_bytes(key, OPTION_OAEP_LABEL);
    } else if (key->options[OPTION_RSA] || context->profile->is_pkcs7) {
        notice_add(
            context->notice,
            "RSA PKCS #1 v1.5 invites padding oracles; use it only for readers that lack OAEP");
    }
    return choose_key_name(&ktri->name, context) && check_rsa_recipient(context, false);
}

static AlgorithmIdentifier_t scheme_identifier(Arena *arena, const Ktri *ktri) {
    if (ktri->scheme.id == OID_RSA)
        return identifier_with(arena, OID_RSA, &(NullParameter_t){0}, SYNTAX_1988);
    AlgorithmIdentifier_t hash = identifier_for(arena, ktri->hash), mask, label;
    AlgorithmIdentifier_t mask_hash = identifier_for(arena, ktri->mask_hash);
    RSAES_OAEP_params_t value = {.hashFunc = ktri->hash.id ? &hash : NULL};
    if (ktri->mask_hash.id) {
        mask = identifier_with(arena, OID_MGF1, &mask_hash, SYNTAX_1988);
        value.maskGenFunc = &mask;
    }
    if (ktri->label.size) {
        label = identifier_with(arena, OID_P_SPECIFIED, &AS(OAEPLabel_t, ktri->label), SYNTAX_1988);
        value.pSourceFunc = &label;
    }
    return identifier_with(arena, OID_RSA_OAEP, &value, SYNTAX_1988);
}

static bool ktri_encrypt_cek(void *state, const WrapContext *context, Span *encoded) {
    const Ktri *ktri = state;
    const RsaNumbers *key = &context->key->material.keys->rsa;
    const Random *random = &context->settings->random;
    Arena *arena = context->arena;
    uint8_t block[RSA_MAX_SIZE], encrypted[RSA_MAX_SIZE] = {0};
    Output padded = {block, key->modulus.size};
    Oaep oaep = oaep_of(ktri);
    bool ok = (ktri->scheme.id == OID_RSA
                   ? pkcs1_pad(padded, context->cek, random, context->error)
                   : oaep_pad(padded, &oaep, context->cek, random, context->error));
    ok = ok && rsa_encrypt(key, encrypted, block, context->settings->engine, context->error);
    wipe(block, sizeof block);
    KeyTransRecipientInfo_t info = {integer_of(arena, ktri_version(&ktri->name)),
                                    rid_of_name(arena, &ktri->name), scheme_identifier(arena, ktri),
                                    AS(EncryptedKey_t, span_of(encrypted, padded.size))};
    *encoded = encode_recipient(arena, &ktri_kind, ktri_kind.type, &info);
    return ok;
}

const RecipientKind ktri_kind = {
    .name = "key-transport",
    .type = &asn_DEF_KeyTransRecipientInfo,
    .state_size = sizeof(Ktri),
    .check = ktri_check,
    .describe = ktri_describe,
    .matches = ktri_matches,
    .open = ktri_decrypt_cek,
    .takes = ktri_takes,
    .choose = ktri_choose_algorithms,
    .make = ktri_encrypt_cek,
};
