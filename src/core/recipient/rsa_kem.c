/* RSA-KEM (RFC 5990): RSA encrypts a random number z, a KDF turns z into a KEK, and that wraps the
 * CEK. The recipient is a KeyTransRecipientInfo. These are the parts that others use too. */
#include "core/recipient/kinds.h"

#include "core/recipient/recipient.h"

typedef struct {
    const KeyTransRecipientInfo_t *info;
    KeyName name;
    RsaKemAlgorithms algorithms;
} RsaKem;

/* ---- Checking ---- */

static bool rsa_kem_claims(const void *decoded) {
    const KeyTransRecipientInfo_t *info = decoded;
    return identifier_id(&info->keyEncryptionAlgorithm).id == OID_RSA_KEM;
}

/* Section 2.2. */
static void rsa_kem_check(void *state, Recipient *recipient, const void *decoded) {
    enum { LEAST_MODULUS = 64, LEAST_WRAPPED = 24 };
    RsaKem *kem = state;
    const KeyTransRecipientInfo_t *info = kem->info = decoded;
    const Location *place = &recipient->place;
    Identifier scheme =
        identifier_in(place, "keyEncryptionAlgorithm", &info->keyEncryptionAlgorithm);
    recipient->needs = MATERIAL_KEYS;
    kem->name = name_of_rid(&info->rid);
    check_version(recipient, place, &info->version, ktri_version(&kem->name));
    read_rsa_kem_algorithms(&recipient->checker, &kem->algorithms, &scheme);
    size_t size = (size_t)info->encryptedKey.size;
    recipient->facts.name = &kem->name;
    recipient->facts.rsa_size = size - size % LEAST_MODULUS; /* a wrapped key follows it */
    recipient->facts.kem_ciphertext =
        span_first(BYTES_OF(info->encryptedKey), recipient->facts.rsa_size);
    Location key = place_in(place, "encryptedKey"), hybrid = place_in(&scheme.place, "parameters");
    hybrid.type = &asn_DEF_GenericHybridParameters;
    Location dem = place_in(&hybrid, "dem");
    if (size < LEAST_MODULUS + LEAST_WRAPPED)
        flag(&recipient->checker, RULE_RSA_KEM_SIZE, &key,
             "%zu bytes cannot hold an RSA value and a wrapped key", size);
    if (kem->algorithms.wrap_is_usable)
        check_kek_strength(recipient, &dem, &kem->algorithms.wrap, rsa_strength(size));
}

static void rsa_kem_describe(const void *state, Printer *printer) {
    const RsaKem *kem = state;
    print_number(printer, "version", integer_value(&kem->info->version));
    describe_rsa_kem_algorithms(printer, &kem->algorithms);
    describe_key_name(printer, &kem->name);
    print_number(printer, "encrypted_key_size", kem->info->encryptedKey.size);
}

/* ---- Opening ---- */

/* RSA-KEM must fail in one way only, so its sizes are left to the attempt. */
static bool rsa_kem_matches(const void *state, const Trial *trial) {
    const RsaKem *kem = state;
    return key_matches(trial, OID_RSA, &kem->name);
}

bool rsa_kem_decapsulate(Span *z, uint8_t room[RSA_MAX_SIZE], Span ciphertext, const Trial *trial) {
    bool ok = (ciphertext.size == trial->key->rsa.modulus.size || fail_unwrap(trial->error)) &&
              key_rsa_decrypt(room, trial->key, ciphertext, trial->settings->engine, trial->error);
    *z = span_of(room, ok ? ciphertext.size : 0);
    if (ok)
        trace_bytes(trace_of(trial), "Z", *z);
    while (trial->mistake == Z_WITHOUT_ZEROS && z->size && z->data[0] == 0)
        span_take(z, 1);
    return ok;
}

static Span bouncy_castle_other_info(Arena *arena, const RsaKem *kem) {
    const RecipientIdentifier_t *rid = &kem->info->rid;
    Span party_v =
        rid->present == RecipientIdentifier_PR_issuerAndSerialNumber
            ? asn1_encode(arena, &asn_DEF_IssuerAndSerialNumber, &rid->choice.issuerAndSerialNumber)
            : asn1_encode(arena, &asn_DEF_OCTET_STRING, &rid->choice.subjectKeyIdentifier);
    BouncyCastleOtherInfo_t value = {cipher_identifier(arena, &kem->algorithms.wrap, SYNTAX_1988),
                                     AS(OCTET_STRING_t, SPAN_LITERAL("\14\24Anonymous Sender    ")),
                                     AS(OCTET_STRING_t, party_v)};
    return asn1_encode(arena, &asn_DEF_BouncyCastleOtherInfo, &value);
}

static bool derive_keks(KekForms *forms, const RsaKem *kem, Span z, const Trial *trial) {
    static const char departure[] = "the sender gave RSA-KEM's KDF an OtherInfo, as Bouncy Castle "
                                    "does; RFC 5990, A.2 has none";
    const KemKdf *kdf = &kem->algorithms.kdf;
    Span other_info = bouncy_castle_other_info(trial->arena, kem);
    return arena_check(trial->arena, trial->error) &&
           kem_kdf_derive(kek_forms_add(forms, NULL), kdf, trial->mistake, z, NO_SPAN,
                          trial->error) &&
           kem_kdf_derive(kek_forms_add(forms, departure), kdf, trial->mistake, z, other_info,
                          trial->error);
}

/* A.3. The encrypted key is z's encryption, then the wrapped CEK. */
static bool rsa_kem_unwrap_cek(const void *state, const Trial *trial) {
    const RsaKem *kem = state;
    Span wrapped = BYTES_OF(kem->info->encryptedKey);
    Span ciphertext = span_take(&wrapped, trial->key->rsa.modulus.size);
    uint8_t room[RSA_MAX_SIZE];
    Span z;
    KekForms forms = {0};
    bool ok = rsa_kem_decapsulate(&z, room, ciphertext, trial) &&
              derive_keks(&forms, kem, z, trial) &&
              unwrap_cek_with_any(trial, &kem->algorithms.wrap, &forms, wrapped);
    wipe(room, sizeof room);
    wipe(&forms, sizeof forms);
    return ok;
}

/* ---- Making ---- */

static bool rsa_kem_takes(const WrapContext *context) {
    const RecipientKey *key = context->key;
    return chosen_rsa_scheme(key, context->profile) == OID_RSA_KEM;
}

static bool rsa_kem_choose_algorithms(void *state, const WrapContext *context) {
    RsaKem *kem = state;
    RsaKemAlgorithms *algorithms = &kem->algorithms;
    *algorithms = choose_rsa_kem_algorithms(context);
    return choose_key_name(&kem->name, context) &&
           (algorithms->kdf.hash.id ||
            FAIL(context->error, CMSENV_USAGE,
                 "RFC 5990 has no HKDF; use it with " OPTION "rsa kemri")) &&
           check_rsa_recipient(context, true);
}

bool rsa_kem_encapsulate(Secret *key, Span *ciphertext, const KemKdf *kdf,
                         const WrapContext *context) {
    const RsaNumbers *numbers = &context->key->material.keys->rsa;
    size_t size = numbers->modulus.size;
    uint8_t z[RSA_MAX_SIZE], *encrypted = arena_new(context->arena, size);
    *ciphertext = span_of(encrypted, size);
    bool ok = arena_check(context->arena, context->error) &&
              random_below(&context->settings->random, z, numbers->modulus, context->error) &&
              rsa_encrypt(numbers, encrypted, z, context->settings->engine, context->error) &&
              kem_kdf_derive(key, kdf, NO_MISTAKE, span_of(z, size), NO_SPAN, context->error);
    if (ok)
        trace_bytes(context->settings->trace, "Z", span_of(z, size));
    wipe(z, sizeof z);
    return ok;
}

/* A.2. */
static bool rsa_kem_wrap_cek(void *state, const WrapContext *context, Span *encoded) {
    const RsaKem *kem = state;
    Arena *arena = context->arena;
    KeyTransRecipientInfo_t info = {integer_of(arena, ktri_version(&kem->name)),
                                    rid_of_name(arena, &kem->name),
                                    rsa_kem_identifier(arena, &kem->algorithms)};
    Secret kek;
    Span ciphertext;
    bool ok =
        rsa_kem_encapsulate(&kek, &ciphertext, &kem->algorithms.kdf, context) &&
        wrap_cek(&info.encryptedKey, context, &kem->algorithms.wrap, secret_span(&kek), ciphertext);
    secret_wipe(&kek);
    *encoded = encode_recipient(arena, &rsa_kem_kind, rsa_kem_kind.type, &info);
    return ok;
}

const RecipientKind rsa_kem_kind = {
    .name = "key-transport",
    .type = &asn_DEF_KeyTransRecipientInfo,
    .claims = rsa_kem_claims,
    .state_size = sizeof(RsaKem),
    .check = rsa_kem_check,
    .describe = rsa_kem_describe,
    .matches = rsa_kem_matches,
    .open = rsa_kem_unwrap_cek,
    .takes = rsa_kem_takes,
    .choose = rsa_kem_choose_algorithms,
    .make = rsa_kem_wrap_cek,
};
