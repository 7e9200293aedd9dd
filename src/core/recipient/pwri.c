/* PasswordRecipientInfo (RFC 3211, 1.2.1): a KEK that is derived from a password, or given, wraps
 * the CEK. */
#include "core/recipient/kinds.h"
#include "core/recipient/recipient.h"

typedef struct {
    PasswordRecipientInfo_t info;
    PasswordKdf kdf;    /* its algorithm is absent if the KEK is given */
    AlgorithmId scheme; /* id-alg-PWRI-KEK, or the wrap itself where that is left out */
    CipherSpec wrap;
} Pwri;

/* ---- Checking ---- */

static bool check_kek_cipher(Pwri *pwri, Checker *checker, const Identifier *from,
                             ObjectSets sets) {
    AlgorithmId id = identifier_id(from->value);
    if (!object_in(id.id, SET_UNCHAINED_CIPHERS | SET_AUTHENTICATED_CIPHERS))
        return read_cipher(checker, &pwri->wrap, from, sets);
    pwri->wrap.algorithm = id;
    flag(checker, RULE_KEK_MODE, &from->place,
         "%s is refused as a KEK cipher: the wrap needs CBC, and a stream mode or ECB breaks it",
         algorithm(id.id)->name);
    return false;
}

/* Section 2.2: the parameters of id-alg-PWRI-KEK name the cipher. RFC 3565, 2.5, puts the AES key
 * wrap here instead, and the draft the cipher alone. */
static bool check_key_encryption(Pwri *pwri, Checker *checker, const Identifier *from) {
    pwri->scheme = identifier_id(from->value);
    if (pwri->scheme.id != OID_PWRI_KEK) {
        if (object_in(pwri->scheme.id, SET_PASSWORD_KEY_ENCRYPTIONS) &&
            !is_aes_wrap(pwri->scheme.id))
            flag(checker, RULE_PWRI_KEK_MISSING, &from->place,
                 "%s stands here without id-alg-PWRI-KEK around it",
                 algorithm(pwri->scheme.id)->name);
        return check_kek_cipher(pwri, checker, from, SET_PASSWORD_KEY_ENCRYPTIONS);
    }
    Parameters inner;
    if (!read_parameters_of(checker, &pwri->scheme, &inner, from, SET_KEY_ENCRYPTION_ALGORITHMS))
        return false;
    AlgorithmIdentifier_t cipher =
        is_1997(checker->syntax) ? IDENTIFIER_AS(AlgorithmIdentifier_t,
                                                 *(const PWRIAlgorithmIdentifier_97_t *)inner.value)
                                 : *(const AlgorithmIdentifier_t *)inner.value;
    return check_kek_cipher(pwri, checker, &(Identifier){&cipher, inner.place}, SET_CBC_CIPHERS);
}

/* Draft, 2.4.1. Without a key, only a stated keyLength shows the actual size. */
static void check_rc2_key_size(const Pwri *pwri, Checker *checker, const Location *place) {
    const CipherSpec *wrap = &pwri->wrap;
    if (wrap->algorithm.id == OID_RC2_CBC && pwri->kdf.has_key_length &&
        wrap->key_size != (wrap->effective_bits + 7) / 8)
        flag(checker, RULE_RC2_KEY_SIZE, place,
             "keyLength makes the key %zu bits, and its effective size is %u", wrap->key_size * 8,
             wrap->effective_bits);
}

static PasswordRecipientInfo_t from_1997(Arena *arena, const PasswordRecipientInfo_97_t *info) {
    const KeyDerivationAlgorithmIdentifier_97_t *kdf = info->keyDerivationAlgorithm;
    return (PasswordRecipientInfo_t){
        info->version, kdf ? ARENA_COPY(arena, &IDENTIFIER_AS(AlgorithmIdentifier_t, *kdf)) : NULL,
        IDENTIFIER_AS(AlgorithmIdentifier_t, info->keyEncryptionAlgorithm), info->encryptedKey};
}

static void pwri_check(void *state, Recipient *recipient, const void *decoded) {
    Pwri *pwri = state;
    Checker *checker = &recipient->checker;
    const Location *place = &recipient->place;
    const PasswordRecipientInfo_t *info = &pwri->info;
    pwri->info = is_1997(checker->syntax) ? from_1997(checker->arena, decoded)
                                          : *(const PasswordRecipientInfo_t *)decoded;
    Identifier kdf = identifier_in(place, "keyDerivationAlgorithm", info->keyDerivationAlgorithm);
    Identifier wrap = identifier_in(place, "keyEncryptionAlgorithm", &info->keyEncryptionAlgorithm);
    recipient->needs = kdf.value ? MATERIAL_PASSWORD : MATERIAL_KEK;

    check_version(recipient, place, &info->version, 0);
    /* The cipher comes first, because it says how long a key the KDF must make. */
    bool usable = check_key_encryption(pwri, checker, &wrap);
    if (kdf.value)
        read_password_kdf(checker, &pwri->kdf, &kdf, &pwri->wrap);
    recipient->facts.kdf = &pwri->kdf;
    recipient->facts.needs_tag = salt_is_labelled(pwri->kdf.salt);
    if (has_lost_its_tag(recipient))
        flag(checker, RULE_AEAD_LABEL, &kdf.place,
             "the salt's label says that the content has a tag, and it has none");
    if (usable || pwri->wrap.iv.data)
        check_wrapped_size(recipient, place, &pwri->wrap, (size_t)info->encryptedKey.size);
    if (!usable)
        return;
    check_rc2_key_size(pwri, checker, &wrap.place);
    check_kek_strength(recipient, &wrap.place, &pwri->wrap, 0);
}

static void pwri_describe(const void *state, Printer *printer) {
    const Pwri *pwri = state;
    if (!pwri->info.version.buf)
        return;
    print_number(printer, "version", integer_value(&pwri->info.version));
    describe_scheme(printer, pwri->scheme);
    describe_password_kdf(printer, &pwri->kdf);
    describe_cipher(printer, "kek_cipher", &pwri->wrap);
    print_number(printer, "encrypted_key_size", pwri->info.encryptedKey.size);
}

/* ---- Opening ---- */

static bool derive_kek(Secret *kek, const Pwri *pwri, const KeyMaterial *material,
                       const Settings *settings, Error *error) {
    if (material->kind == MATERIAL_KEK) {
        secret_set(kek, material->bytes);
        return true;
    }
    kek->size = pwri->wrap.key_size;
    trace_bytes(settings->trace, "salt", pwri->kdf.salt);
    return derive_from_password(kek, &pwri->kdf, material->bytes, settings, error);
}

static bool pwri_matches(const void *state, const Trial *trial) {
    const Pwri *pwri = state;
    return trial->material->kind == MATERIAL_PASSWORD ||
           (!trial->material->kek_id.data && kek_fits(trial, &pwri->wrap));
}

static bool pwri_unwrap_cek(const void *state, const Trial *trial) {
    const Pwri *pwri = state;
    if (trial->guesses)
        return BY_SIZE(guess_mistakes(trial, &pwri->kdf, &pwri->wrap,
                                      BYTES_OF(pwri->info.encryptedKey)),
                       true) &&
               fail_unwrap(trial->error);
    Secret kek;
    bool ok = (!pwri->kdf.algorithm.id ||
               work_take(trial->work, &pwri->kdf, pwri->wrap.key_size, trial->error)) &&
              derive_kek(&kek, pwri, trial->material, trial->settings, trial->error) &&
              unwrap_cek(trial, &pwri->wrap, secret_span(&kek), BYTES_OF(pwri->info.encryptedKey));
    secret_wipe(&kek);
    return ok;
}

/* ---- Making ---- */

enum { SALT_SIZE = 16, SCRYPT_COST = 1 << 17, SCRYPT_BLOCK_SIZE = 8 };

/* The least count that RFC 8018, 4.2, recommends. It is as low a cost for scrypt. */
enum { LEAST_COST = 1000 };

static bool pwri_takes(const WrapContext *context) {
    const RecipientKey *key = context->key;
    const KeyMaterial *material = &key->material;
    return material->kind == MATERIAL_PASSWORD ||
           (material->kind == MATERIAL_KEK && !material->kek_id.data);
}

static bool has_fixed_values(const RecipientKey *key) {
    return key->options[OPTION_SALT] || key->options[OPTION_IV] || key->options[OPTION_PADDING];
}

static bool check_fixed_values(const WrapContext *context) {
    if (!has_fixed_values(context->key))
        return true;
    notice_add(context->notice, "a fixed " OPTION "salt, " OPTION "iv or " OPTION
                                "padding is for test vectors; it is not safe for real keys");
    return !context->content ||
           FAIL(context->error, CMSENV_USAGE,
                "only wrap takes " OPTION "salt, " OPTION "iv and " OPTION "padding");
}

static bool choose_iv(CipherSpec *wrap, const WrapContext *context) {
    size_t size = cipher_spec_block_size(wrap);
    wrap->iv = chosen_bytes(context->key, OPTION_IV);
    if (!wrap->iv.data)
        return random_span(&context->settings->random, &wrap->iv, size, context->arena,
                           context->error);
    return wrap->iv.size == size ||
           FAIL(context->error, CMSENV_USAGE, OPTION "iv has %zu bytes, and %s needs %zu",
                wrap->iv.size, algorithm(wrap->algorithm.id)->name, size);
}

static bool choose_salt(Span *salt, const WrapContext *context) {
    *salt = chosen_bytes(context->key, OPTION_SALT);
    if (salt->data)
        return true;
    size_t size = (size_t)chosen_number(context->key, OPTION_SALT_SIZE, SALT_SIZE);
    bool has_tag = context->content && cipher_is_authenticated(context->content);
    Span label = has_tag ? AEAD_LABEL : NO_SPAN;
    uint8_t *bytes = arena_new(context->arena, size + label.size);
    if (!bytes)
        return fail_memory(context->error);
    span_copy(bytes + size, label);
    *salt = span_of(bytes, size + label.size);
    return random_fill(&context->settings->random, bytes, size, context->error);
}

static bool choose_kdf(PasswordKdf *kdf, const WrapContext *context) {
    const RecipientKey *key = context->key;
    kdf->algorithm = algorithm_id(chosen_id(key, OPTION_KDF, OID_PBKDF2));
    if (kdf->algorithm.id == OID_SCRYPT) {
        kdf->cost = (int64_t)chosen_number(key, OPTION_SCRYPT_COST, SCRYPT_COST);
        kdf->block_size = SCRYPT_BLOCK_SIZE;
        kdf->parallelism = 1;
    } else {
        ObjectId prf = chosen_id(key, OPTION_PRF, context->profile->prf);
        kdf->cost = (int64_t)chosen_number(key, OPTION_ITERATIONS, context->profile->iterations);
        if (prf != OID_HMAC_SHA1) /* DER omits the default */
            kdf->prf = (AlgorithmId){prf, algorithm_id(prf).oid, ENCODED_NULL};
    }
    if (kdf->cost < LEAST_COST)
        notice_add(context->notice,
                   "%s makes the password quick to guess; leave it out for a safe default",
                   kdf->algorithm.id == OID_SCRYPT ? "so low a " OPTION "scrypt-cost"
                                                   : "so low a count of " OPTION "iterations");
    Error unused;
    if (!work_take(context->work, kdf, 0, &unused))
        notice_add(context->notice,
                   "the passwords cost more than readers allow by default, so opening may need %s",
                   kdf->algorithm.id == OID_SCRYPT ? OPTION "max-scrypt-memory"
                                                   : OPTION "max-iterations");
    return choose_salt(&kdf->salt, context);
}

static CipherSpec choose_kek_cipher(const WrapContext *context) {
    const KeyMaterial *material = &context->key->material;
    ObjectId usual = context->profile->kek_cipher;
    if (material->token_cipher)
        return cipher_spec(material->token_cipher);
    if (material->kind == MATERIAL_KEK && algorithm(usual)->key_size != material->bytes.size)
        usual = aes_cbc_for(material->bytes.size);
    return chosen_cipher(context->key, OPTION_KEK_CIPHER, usual);
}

static bool choose_form(Pwri *pwri, PwriForm form, const WrapContext *context) {
    const KeyMaterial *material = &context->key->material;
    CipherSpec *wrap = &pwri->wrap;
    size_t size = material->kind == MATERIAL_KEK ? material->bytes.size : context->cek.size;
    *wrap = form == PWRI_AES_WRAP ? chosen_cipher(context->key, OPTION_WRAP, aes_wrap_for(size))
                                  : choose_kek_cipher(context);
    pwri->scheme = form == PWRI_RFC3211 ? algorithm_id(OID_PWRI_KEK) : wrap->algorithm;
    if (form == PWRI_DRAFT && !context->allow_legacy)
        return FAIL(context->error, CMSENV_USAGE,
                    OPTION "pwri draft does not conform to RFC 3211, and needs " OPTION
                           "allow-legacy");
    if (form == PWRI_AES_WRAP && (!is_aes_wrap(wrap->algorithm.id) || material->token_cipher))
        return FAIL(context->error, CMSENV_USAGE,
                    OPTION "pwri aes-wrap takes only an AES key wrap, and no token");
    /* Fixed values or a caller's own random source are there to reproduce RFC 3211's first vector,
     * which has DES. */
    bool is_vector = wrap->algorithm.id == OID_DES_CBC &&
                     (context->settings->random.fill || has_fixed_values(context->key));
    return check_writable(wrap, context->allow_legacy || is_vector, context->error);
}

static bool pwri_choose_algorithms(void *state, const WrapContext *context) {
    Pwri *pwri = state;
    const KeyMaterial *material = &context->key->material;
    PwriForm form = (PwriForm)chosen_number(context->key, OPTION_PWRI, PWRI_RFC3211);
    CipherSpec *wrap = &pwri->wrap;
    if (!check_fixed_values(context) || !choose_form(pwri, form, context))
        return false;
    if (material->kind == MATERIAL_PASSWORD
            ? !choose_kdf(&pwri->kdf, context)
            : !material->token_cipher && !check_kek_size(context, wrap))
        return false;
    pwri->kdf.has_key_length = !cipher_implies_key_size(wrap);
    pwri->kdf.key_length = (int64_t)wrap->key_size;
    if (form == PWRI_AES_WRAP)
        return true;
    chosen(context->key, OPTION_PADDING); /* the wrap takes it */
    return choose_iv(wrap, context);
}

static Span encode(Arena *arena, const PasswordRecipientInfo_t *info, Syntax syntax) {
    const AlgorithmIdentifier_t *kdf = info->keyDerivationAlgorithm;
    if (object_in(identifier_id(&info->keyEncryptionAlgorithm).id, SET_CBC_CIPHERS))
        return encode_recipient(
            arena, &pwri_kind, &asn_DEF_DraftPasswordRecipientInfo,
            &(DraftPasswordRecipientInfo_t){info->version, info->keyDerivationAlgorithm,
                                            info->keyEncryptionAlgorithm, info->encryptedKey});
    if (syntax == SYNTAX_1988)
        return encode_recipient(arena, &pwri_kind, pwri_kind.type, info);
    PasswordRecipientInfo_97_t in_1997 = {
        info->version, kdf ? &IDENTIFIER_AS(KeyDerivationAlgorithmIdentifier_97_t, *kdf) : NULL,
        IDENTIFIER_AS(KeyEncryptionAlgorithmIdentifier_97_t, info->keyEncryptionAlgorithm),
        info->encryptedKey};
    return encode_recipient(arena, &pwri_kind, pwri_kind.type_1997, &in_1997);
}

static bool pwri_wrap_cek(void *state, const WrapContext *context, Span *encoded) {
    Pwri *pwri = state;
    Arena *arena = context->arena;
    Syntax syntax = context->settings->syntax;
    AlgorithmIdentifier_t kdf, cipher = cipher_identifier(arena, &pwri->wrap, syntax);
    PasswordRecipientInfo_t info = {integer_of(arena, 0), NULL, cipher};
    if (pwri->kdf.algorithm.id) {
        kdf = password_kdf_identifier(arena, &pwri->kdf, syntax);
        info.keyDerivationAlgorithm = &kdf;
    }
    PWRIAlgorithmIdentifier_97_t cipher_1997 = IDENTIFIER_AS(PWRIAlgorithmIdentifier_97_t, cipher);
    if (pwri->scheme.id == OID_PWRI_KEK)
        info.keyEncryptionAlgorithm = identifier_with(
            arena, OID_PWRI_KEK, is_1997(syntax) ? (void *)&cipher_1997 : &cipher, syntax);
    Secret kek;
    bool ok = derive_kek(&kek, pwri, &context->key->material, context->settings, context->error) &&
              wrap_cek(&info.encryptedKey, context, &pwri->wrap, secret_span(&kek), NO_SPAN);
    secret_wipe(&kek);
    *encoded = encode(arena, &info, syntax);
    return ok;
}

const RecipientKind pwri_kind = {
    .name = "password",
    .type = &asn_DEF_PasswordRecipientInfo,
    .type_1997 = BY_SIZE(&asn_DEF_PasswordRecipientInfo_97, NULL),
    .may_lack_tag = true,
    .envelope_version = 3,
    .state_size = sizeof(Pwri),
    .check = pwri_check,
    .describe = BY_SIZE(pwri_describe, NULL),
    .matches = pwri_matches,
    .open = pwri_unwrap_cek,
    .takes = pwri_takes,
    .choose = pwri_choose_algorithms,
    .make = pwri_wrap_cek,
};
