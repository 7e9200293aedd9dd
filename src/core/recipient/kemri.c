/* KEMRecipientInfo (RFC 9629): a KEM gives a shared secret, a KDF turns that into a KEK, and that
 * wraps the CEK. The KEM is RSA-KEM (RFC 9690) or ML-KEM (RFC 9936). */
#include "core/recipient/kinds.h"
#include "core/recipient/recipient.h"

typedef struct {
    const KEMRecipientInfo_t *info;
    KeyName name;
    AlgorithmId kem;
    KemKdf secret_kdf; /* of RSA-KEM; zeroed unless it is stated */
    KemKdf kdf;
    Span ukm; /* data is NULL if there is none */
    CipherSpec wrap;
} Kemri;

/* NULL for another KEM. */
static const MlKem *ml_kem_of(const Kemri *kemri) {
    return algorithm(kemri->kem.id)->ml_kem;
}

/* ---- Checking ---- */

static bool kemri_claims(const void *decoded) {
    const OtherRecipientInfo_t *ori = decoded;
    return algorithm_of_oid(BYTES_OF(ori->oriType)).id == OID_ORI_KEM;
}

static void check_kem(Kemri *kemri, Checker *checker, const Identifier *from) {
    Parameters parameters;
    if (!read_identifier(checker, &kemri->kem, &parameters, from, SET_KEMS))
        return;
    CipherSpec secret = {.algorithm = kemri->kem, .sizes = {1, CEK_MAX, 1}};
    if (parameters.value)
        read_rsa_kem_parameters(checker, &kemri->secret_kdf, &parameters, &secret);
}

static void check_ciphertext(const Kemri *kemri, Checker *checker, const Location *parent) {
    const MlKem *kem = ml_kem_of(kemri);
    Location place = place_in(parent, "kemct");
    if (kem && (size_t)kemri->info->kemct.size != kem->ciphertext_size)
        flag(checker, RULE_KEM_CIPHERTEXT_SIZE, &place,
             "the ciphertext has %d bytes, and %s makes %zu", kemri->info->kemct.size,
             algorithm(kemri->kem.id)->name, kem->ciphertext_size);
}

/* Section 3. */
static void kemri_check(void *state, Recipient *recipient, const void *decoded) {
    Kemri *kemri = state;
    Checker *checker = &recipient->checker;
    const OtherRecipientInfo_t *ori = decoded;
    Location place = place_in(&recipient->place, "oriValue");
    place.type = parameter_type(OID_ORI_KEM, SYNTAX_1988);
    kemri->kem = algorithm_id(OID_ORI_KEM);
    const KEMRecipientInfo_t *info = kemri->info =
        decode_at(checker, &place, BYTES_OF(ori->oriValue), RULE_STRUCTURE);
    if (!info)
        return;
    Identifier kem = identifier_in(&place, "kem", &info->kem);
    Identifier kdf = identifier_in(&place, "kdf", &info->kdf);
    Identifier wrap = identifier_in(&place, "wrap", &info->wrap);
    Location length = place_in(&place, "kekLength"), key = place_in(&place, "encryptedKey");
    recipient->needs = MATERIAL_KEYS;
    kemri->name = name_of_rid(&info->rid);
    kemri->kdf = (KemKdf){.has_key_length = true, .key_length = integer_value(&info->kekLength)};
    kemri->ukm = read_ukm(recipient, info->ukm);

    check_version(recipient, &place, &info->version, 0);
    check_kem(kemri, checker, &kem);
    check_ciphertext(kemri, checker, &place);
    recipient->facts.name = &kemri->name;
    recipient->facts.kem_ciphertext =
        kemri->kem.id == OID_KEM_RSA ? BYTES_OF(info->kemct) : NO_SPAN;
    recipient->facts.rsa_size = recipient->facts.kem_ciphertext.size;
    read_kem_kdf(checker, &kemri->kdf, &kdf);
    if (!read_cipher(checker, &kemri->wrap, &wrap, SET_KEY_WRAPS))
        return;
    settle_kek_size(checker, &length, &kemri->wrap, kemri->kdf.key_length);
    const char *problem = wrapped_size_problem(&kemri->wrap, cek_sizes(recipient->content),
                                               (size_t)info->encryptedKey.size);
    if (problem)
        flag(checker, ml_kem_of(kemri) ? RULE_WRAPPED_KEY_SIZE : RULE_RSA_KEM_SIZE, &key,
             "the wrapped key has %d bytes; %s", info->encryptedKey.size, problem);
    if (ml_kem_of(kemri))
        check_kek_strength(recipient, &wrap.place, &kemri->wrap, ml_kem_of(kemri)->strength);
    else if (kemri->kem.id == OID_KEM_RSA)
        check_kek_strength(recipient, &wrap.place, &kemri->wrap,
                           rsa_strength((size_t)info->kemct.size));
}

static void kemri_describe(const void *state, Printer *printer) {
    const Kemri *kemri = state;
    if (kemri->info)
        print_number(printer, "version", integer_value(&kemri->info->version));
    describe_scheme(printer, kemri->kem);
    if (!kemri->info)
        return;
    describe_kem_kdf(printer, &kemri->kdf);
    print_hex(printer, "ukm", kemri->ukm);
    describe_cipher(printer, "kek_cipher", &kemri->wrap);
    describe_key_name(printer, &kemri->name);
    print_number(printer, "encrypted_key_size", kemri->info->encryptedKey.size);
}

/* ---- Opening ---- */

/* RFC 9690, 3: without parameters, the shared secret is KDF3 with SHA-256, as long as the KEK. */
static KemKdf secret_kdf(const Kemri *kemri) {
    return kemri->secret_kdf.has_key_length ? kemri->secret_kdf
                                            : kem_kdf(OID_KDF3, OID_SHA256, kemri->wrap.key_size);
}

/* Section 5. */
static bool derive_kek(Secret *kek, const Kemri *kemri, KemMistake mistake, Span shared,
                       Error *error) {
    Arena arena = {0};
    CMSORIforKEMOtherInfo_t other = {cipher_identifier(&arena, &kemri->wrap, SYNTAX_1988),
                                     integer_of(&arena, kemri->kdf.key_length),
                                     optional_octets(&arena, kemri->ukm)};
    Span info = asn1_encode(&arena, &asn_DEF_CMSORIforKEMOtherInfo, &other);
    bool ok = arena_check(&arena, error) &&
              kem_kdf_derive(kek, &kemri->kdf, mistake, shared, info, error);
    arena_free(&arena);
    return ok;
}

static bool kemri_matches(const void *state, const Trial *trial) {
    const Kemri *kemri = state;
    return key_matches(trial, ml_kem_of(kemri) ? kemri->kem.id : OID_RSA, &kemri->name);
}

static bool derive_by_ml_kem(KekForms *forms, const Kemri *kemri, const Trial *trial) {
    Secret shared = {.size = ML_KEM_SECRET_SIZE};
    bool ok = ml_kem_decapsulate(ml_kem_of(kemri), shared.bytes, kemri->info->kemct.buf,
                                 trial->key->secret.data, trial->error) &&
              derive_kek(kek_forms_add(forms, NULL), kemri, NO_MISTAKE, secret_span(&shared),
                         trial->error);
    secret_wipe(&shared);
    return ok;
}

static bool derive_by_rsa(KekForms *forms, const Kemri *kemri, const Trial *trial) {
    static const char departure[] = "the sender derived the KEK from RSA's secret in one step, as "
                                    "Bouncy Castle does; RFC 9690 has two";
    uint8_t bytes[RSA_MAX_SIZE];
    Span z;
    KemKdf kdf = secret_kdf(kemri);
    Secret shared;
    bool ok = rsa_kem_decapsulate(&z, bytes, BYTES_OF(kemri->info->kemct), trial) &&
              kem_kdf_derive(&shared, &kdf, trial->mistake, z, NO_SPAN, trial->error) &&
              derive_kek(kek_forms_add(forms, NULL), kemri, trial->mistake, secret_span(&shared),
                         trial->error) &&
              derive_kek(kek_forms_add(forms, departure), kemri, trial->mistake, z, trial->error);
    wipe(bytes, sizeof bytes);
    secret_wipe(&shared);
    return ok;
}

static bool kemri_unwrap_cek(const void *state, const Trial *trial) {
    const Kemri *kemri = state;
    KekForms forms = {0};
    bool ok = (ml_kem_of(kemri) ? derive_by_ml_kem : derive_by_rsa)(&forms, kemri, trial) &&
              unwrap_cek_with_any(trial, &kemri->wrap, &forms, BYTES_OF(kemri->info->encryptedKey));
    wipe(&forms, sizeof forms);
    return ok;
}

/* ---- Making ---- */

static bool kemri_takes(const WrapContext *context) {
    const RecipientKey *key = context->key;
    return chosen_rsa_scheme(key, context->profile) == OID_KEM_RSA ||
           (key->material.keys && object_in(key->material.keys->type, SET_ML_KEMS));
}

static bool choose_for_rsa(Kemri *kemri, const WrapContext *context) {
    const RecipientOption *stated = chosen(context->key, OPTION_KEM_SECRET_KDF);
    RsaKemAlgorithms algorithms = choose_rsa_kem_algorithms(context);
    kemri->kem = algorithm_id(OID_KEM_RSA);
    kemri->wrap = algorithms.wrap;
    kemri->kdf = algorithms.kdf;
    if (stated)
        kemri->secret_kdf = kem_kdf(stated->id, stated->hash, kemri->wrap.key_size);
    return check_rsa_recipient(context, true);
}

/* RFC 9936 has every reader take HKDF-SHA256, and with the larger keys the AES-256 wrap. */
static bool choose_for_ml_kem(Kemri *kemri, const WrapContext *context) {
    const Key *key = context->key->material.keys;
    const RecipientOption *kdf = chosen(context->key, OPTION_KEM_KDF);
    kemri->kem = algorithm_id(key->type);
    kemri->wrap = key->type == OID_ML_KEM_512
                      ? choose_wrap(context)
                      : chosen_cipher(context->key, OPTION_WRAP, OID_AES256_WRAP);
    kemri->kdf = kem_kdf(kdf ? kdf->id : OID_HKDF_SHA256, kdf ? kdf->hash : OID_UNKNOWN,
                         kemri->wrap.key_size);
    if (!usage_allows(key->certificates, USAGE_KEY_ENCIPHERMENT))
        notice_add(context->notice, "a certificate's keyUsage lacks keyEncipherment");
    return true;
}

static bool kemri_choose_algorithms(void *state, const WrapContext *context) {
    Kemri *kemri = state;
    bool is_rsa = context->key->material.keys->type == OID_RSA;
    kemri->ukm = chosen_bytes(context->key, OPTION_UKM);
    return choose_key_name(&kemri->name, context) &&
           (is_rsa ? choose_for_rsa(kemri, context) : choose_for_ml_kem(kemri, context));
}

static bool encapsulate(Secret *shared, Span *ciphertext, const Kemri *kemri,
                        const WrapContext *context) {
    const MlKem *kem = ml_kem_of(kemri);
    const Key *key = context->key->material.keys;
    KemKdf kdf = secret_kdf(kemri);
    if (!kem)
        return rsa_kem_encapsulate(shared, ciphertext, &kdf, context);
    shared->size = ML_KEM_SECRET_SIZE;
    *ciphertext = chosen_bytes(context->key, OPTION_KEM_CIPHERTEXT);
    if (ciphertext->size)
        return ml_kem_decapsulate(kem, shared->bytes, ciphertext->data, key->secret.data,
                                  context->error);
    uint8_t *made = arena_new(context->arena, kem->ciphertext_size);
    *ciphertext = span_of(made, kem->ciphertext_size);
    return arena_check(context->arena, context->error) &&
           ml_kem_encapsulate(kem, shared->bytes, made, key->public_bytes.data, context->error);
}

static bool kemri_wrap_cek(void *state, const WrapContext *context, Span *encoded) {
    const Kemri *kemri = state;
    Arena *arena = context->arena;
    KEMRecipientInfo_t info = {
        .version = integer_of(arena, 0),
        .rid = rid_of_name(arena, &kemri->name),
        .kem = kemri->secret_kdf.has_key_length ? kem_rsa_identifier(arena, &kemri->secret_kdf)
                                                : identifier_for(arena, kemri->kem),
        .kdf = kem_kdf_identifier(arena, &kemri->kdf),
        .kekLength = integer_of(arena, kemri->kdf.key_length),
        .ukm = optional_octets(arena, kemri->ukm),
        .wrap = cipher_identifier(arena, &kemri->wrap, SYNTAX_1988),
    };
    Secret shared, kek;
    Span ciphertext;
    bool ok = encapsulate(&shared, &ciphertext, kemri, context) &&
              derive_kek(&kek, kemri, NO_MISTAKE, secret_span(&shared), context->error) &&
              wrap_cek(&info.encryptedKey, context, &kemri->wrap, secret_span(&kek), NO_SPAN);
    secret_wipe(&shared);
    secret_wipe(&kek);
    info.kemct = AS(OCTET_STRING_t, ciphertext);
    Span type = algorithm_id(OID_ORI_KEM).oid,
         value = asn1_encode(arena, &asn_DEF_KEMRecipientInfo, &info);
    *encoded =
        encode_recipient(arena, &kemri_kind, kemri_kind.type,
                         &(OtherRecipientInfo_t){AS(OBJECT_IDENTIFIER_t, type), AS(ANY_t, value)});
    return ok;
}

const RecipientKind kemri_kind = {
    .name = "kem",
    .type = &asn_DEF_OtherRecipientInfo,
    .claims = kemri_claims,
    .state_size = sizeof(Kemri),
    .check = kemri_check,
    .describe = kemri_describe,
    .matches = kemri_matches,
    .open = kemri_unwrap_cek,
    .takes = kemri_takes,
    .choose = kemri_choose_algorithms,
    .make = kemri_wrap_cek,
};
