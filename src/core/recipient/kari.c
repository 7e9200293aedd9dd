/* KeyAgreeRecipientInfo (RFC 5652, 6.2.2): a KEK that two keys agree on wraps the CEK. One such
 * recipient may list many keys. These are the parts that Apple's form of it uses too. */
#include "core/recipient/kinds.h"

KeyName name_of_encrypted_key(const RecipientEncryptedKey_t *key) {
    if (key->rid.present == KeyAgreeRecipientIdentifier_PR_rKeyId)
        return (KeyName){.key_id = BYTES_OF(key->rid.choice.rKeyId.subjectKeyIdentifier)};
    return name_of_certificate(&key->rid.choice.issuerAndSerialNumber);
}

enum { VERSION = 3 };

/* ---- Its keys ---- */

static List open_keys(const Kari *kari) {
    return list_open(&asn_DEF_RecipientEncryptedKey,
                     kari->info ? ITEMS_OF(kari->info->recipientEncryptedKeys) : NO_SPAN);
}

static size_t next_key_size(const List *keys) {
    return value_contents(field_named((Field){keys->type, keys->rest}, "encryptedKey").bytes).size;
}

/* Passes over keys that the wrap cannot have made, without decoding them. Returns whether any key
 * is left. */
static bool skip_misfits(List *keys, const Kari *kari, const CipherSpec *content) {
    while (keys->rest.size &&
           wrapped_size_problem(&kari->agreement.wrap, cek_sizes(content), next_key_size(keys)))
        value_next(&keys->rest);
    return keys->rest.size != 0;
}

/* ---- Checking ---- */

static void check_originator(Kari *kari, Recipient *recipient) {
    Checker *checker = &recipient->checker;
    const OriginatorIdentifierOrKey_t *originator = &kari->info->originator;
    Location place = place_in(&recipient->place, "originator");
    if (originator->present == OriginatorIdentifierOrKey_PR_originatorKey)
        agreement_read_originator(&kari->agreement, checker, &place,
                                  &originator->choice.originatorKey);
    else
        flag(checker, RULE_UNSUPPORTED, &place, "static-static key agreement is not supported");
}

/* One key of the wrong size must not shut out the holders of the others. */
static void check_key_sizes(const Kari *kari, Recipient *recipient) {
    List all = open_keys(kari), fitting = all;
    Location list = place_in(&recipient->place, "recipientEncryptedKeys"),
             first = place_item(&list, 1);
    if (all.rest.size && !skip_misfits(&fitting, kari, recipient->content))
        check_wrapped_size(recipient, &first, &kari->agreement.wrap, next_key_size(&all));
}

void kari_check_with(Kari *kari, Recipient *recipient, const KeyAgreeRecipientInfo_t *info,
                     ObjectSets wraps) {
    kari->info = info;
    const Location *place = &recipient->place;
    Identifier scheme =
        identifier_in(place, "keyEncryptionAlgorithm", &info->keyEncryptionAlgorithm);
    Parameters inner;
    Value first;
    Span keys = ITEMS_OF(info->recipientEncryptedKeys);
    recipient->needs = MATERIAL_KEYS;
    recipient->facts.keys = keys;
    recipient->is_shared = value_take(&first, &keys) && keys.size;
    kari->agreement.ukm = read_ukm(recipient, info->ukm);

    check_version(recipient, place, &info->version, VERSION);
    if (!read_identifier(&recipient->checker, &kari->agreement.scheme, &inner, &scheme,
                         SET_KEY_AGREEMENTS))
        return;
    check_originator(kari, recipient);
    if (!read_cipher(&recipient->checker, &kari->agreement.wrap,
                     &(Identifier){inner.value, inner.place}, wraps))
        return;
    check_key_sizes(kari, recipient);
    check_kek_strength(recipient, &inner.place, &kari->agreement.wrap,
                       agreement_strength(&kari->agreement));
}

static void kari_check(void *state, Recipient *recipient, const void *decoded) {
    kari_check_with(state, recipient, decoded, SET_KEY_WRAPS);
}

void kari_describe(const void *state, Printer *printer) {
    const Kari *kari = state;
    if (kari->info)
        print_number(printer, "version", integer_value(&kari->info->version));
    describe_scheme(printer, kari->agreement.scheme);
    print_algorithm(printer, "curve", kari->agreement.curve);
    print_hex(printer, "ukm", kari->agreement.ukm);
    describe_cipher(printer, "kek_cipher", &kari->agreement.wrap);
    print_list_begin(printer, "keys");
    List keys = open_keys(kari);
    size_t number = 0;
    for (const RecipientEncryptedKey_t *key;
         !printer_is_done(printer) && (key = list_next(&keys));) {
        KeyName name = name_of_encrypted_key(key);
        print_item_begin(printer, "key", ++number);
        describe_key_name(printer, &name);
        print_number(printer, "encrypted_key_size", key->encryptedKey.size);
        print_item_end(printer);
    }
    printer->text.failed |= keys.arena.failed;
    arena_free(&keys.arena);
    print_list_end(printer);
}

/* ---- Opening ---- */

/* A trial may be on just some of them. */
static List open_keys_to_try(const Trial *trial) {
    return list_open(&asn_DEF_RecipientEncryptedKey, trial->recipient->facts.keys);
}

static const RecipientEncryptedKey_t *next_match(List *keys, const Kari *kari, const Trial *trial) {
    for (const RecipientEncryptedKey_t *key;
         skip_misfits(keys, kari, trial->content) && (key = list_next(keys));) {
        KeyName name = name_of_encrypted_key(key);
        if (key_matches(trial, trial->key->type, &name))
            return key;
    }
    return NULL;
}

bool kari_matches(const void *state, const Trial *trial) {
    const Kari *kari = state;
    List keys = open_keys_to_try(trial);
    bool matches = agreement_fits(&kari->agreement, trial->key) && next_match(&keys, kari, trial);
    list_close(&keys, trial->arena);
    return matches;
}

bool kari_try_keys(const Kari *kari, const Trial *trial, const KekForms *forms,
                   bool (*unwrap)(const Trial *trial, const CipherSpec *wrap, const KekForms *forms,
                                  Span wrapped)) {
    List keys = open_keys_to_try(trial);
    bool opened = fail_unwrap(trial->error);
    for (const RecipientEncryptedKey_t *key; !opened && trial->error->status == CMSENV_DENIED &&
                                             (key = next_match(&keys, kari, trial));)
        opened = unwrap(trial, &kari->agreement.wrap, forms, BYTES_OF(key->encryptedKey));
    list_close(&keys, trial->arena);
    return opened;
}

static bool kari_unwrap_cek(const void *state, const Trial *trial) {
    const Kari *kari = state;
    KekForms forms = {0};
    bool ok =
        agreement_derive_keks(&forms, &kari->agreement, trial->key, kari->agreement.originator_key,
                              trial->settings->engine, trial->error) &&
        kari_try_keys(kari, trial, &forms, unwrap_cek_with_any);
    wipe(&forms, sizeof forms);
    return ok;
}

/* ---- Making ---- */

static bool kari_takes(const WrapContext *context) {
    const RecipientKey *key = context->key;
    const Key *public_key = key->material.keys;
    const RecipientOption *scheme = key->options[OPTION_ECDH];
    /* Only the conformance suite can name Diffie-Hellman's scheme. */
    return public_key && (public_key->type == OID_EC || (scheme && scheme->id == OID_ESDH));
}

/* A hash about as strong as the curve. For RFC 8418's curves, Bouncy Castle reads only HKDF. */
static ObjectId usual_scheme(Curve curve) {
    size_t size = coordinate_size(curve);
    if (is_montgomery(curve))
        return size <= 32 ? OID_ECDH_HKDF_SHA256 : OID_ECDH_HKDF_SHA512;
    if (size <= 32)
        return OID_ECDH_SHA256;
    return size <= 48 ? OID_ECDH_SHA384 : OID_ECDH_SHA512;
}

static bool kari_choose_algorithms(void *state, const WrapContext *context) {
    Curve given = context->key->material.keys->curve;
    if (given == CURVE_P224 || given == CURVE_SECP256K1)
        return FAIL(context->error, CMSENV_UNSUPPORTED, "messages for the curve %s are only read",
                    given == CURVE_P224 ? "P-224" : "secp256k1");
    Kari *kari = state;
    const Key *key = context->key->material.keys;
    kari->agreement.scheme =
        algorithm_id(chosen_id(context->key, OPTION_ECDH, usual_scheme(key->curve)));
    kari->agreement.wrap = choose_wrap(context);
    kari->agreement.ukm = chosen_bytes(context->key, OPTION_UKM);
    const char *name = algorithm(kari->agreement.scheme.id)->name;
    if (strstr(name, is_montgomery(key->curve) ? "cofactor" : "hkdf"))
        return FAIL(context->error, CMSENV_USAGE, "%s is not defined for this key's curve", name);
    if (!usage_allows(key->certificates, USAGE_KEY_AGREEMENT))
        notice_add(context->notice, "a certificate's keyUsage lacks keyAgreement");
    return choose_key_name(&kari->name, context) &&
           (cipher_implies_key_size(&kari->agreement.wrap) ||
            FAIL(context->error, CMSENV_USAGE, "key agreement has no two-key Triple-DES wrap"));
}

static Span encode(Arena *arena, const Kari *kari, const Key *own, EncryptedKey_t wrapped) {
    RecipientEncryptedKey_t key = {{KeyAgreeRecipientIdentifier_PR_rKeyId,
                                    {.rKeyId = {AS(OCTET_STRING_t, kari->name.key_id)}}},
                                   wrapped};
    if (kari->name.issuer.data)
        key.rid = (KeyAgreeRecipientIdentifier_t){
            KeyAgreeRecipientIdentifier_PR_issuerAndSerialNumber,
            {.issuerAndSerialNumber = certificate_of_name(arena, &kari->name)}};
    Span keys = asn1_encode(arena, &asn_DEF_RecipientEncryptedKey, &key);
    OriginatorPublicKey_t originator = {identifier_for(arena, own->label),
                                        AS(BIT_STRING_t, own->public_bytes)};
    AlgorithmIdentifier_t wrap = cipher_identifier(arena, &kari->agreement.wrap, SYNTAX_1988);
    KeyAgreeRecipientInfo_t info = {
        .version = integer_of(arena, VERSION),
        .originator = {OriginatorIdentifierOrKey_PR_originatorKey, {.originatorKey = originator}},
        .ukm = optional_octets(arena, kari->agreement.ukm),
        .keyEncryptionAlgorithm =
            identifier_with(arena, kari->agreement.scheme.id, &wrap, SYNTAX_1988),
        .recipientEncryptedKeys = AS_LIST(RecipientEncryptedKeys_t, keys),
    };
    return encode_recipient(arena, &kari_kind, kari_kind.type, &info);
}

static bool kari_wrap_cek(void *state, const WrapContext *context, Span *encoded) {
    const Kari *kari = state;
    const Key *peer = context->key->material.keys;
    Key own;
    KekForms forms = {0};
    EncryptedKey_t wrapped;
    bool ok = (peer->type == OID_DH
                   ? dh_key_make(&own, peer, context->settings, context->arena, context->error)
                   : ec_key_make(&own, peer, context->settings, context->arena, context->error)) &&
              agreement_derive_keks(&forms, &kari->agreement, &own, peer->public_bytes,
                                    context->settings->engine, context->error) &&
              wrap_cek(&wrapped, context, &kari->agreement.wrap, secret_span(forms.keks), NO_SPAN);
    wipe(&forms, sizeof forms);
    if (ok)
        *encoded = encode(context->arena, kari, &own, wrapped);
    return ok;
}

const RecipientKind kari_kind = {
    .name = "key-agreement",
    .type = &asn_DEF_KeyAgreeRecipientInfo,
    .envelope_version = 2,
    .state_size = sizeof(Kari),
    .check = kari_check,
    .describe = kari_describe,
    .matches = kari_matches,
    .open = kari_unwrap_cek,
    .takes = kari_takes,
    .choose = kari_choose_algorithms,
    .make = kari_wrap_cek,
};
