/* KeyAgreeRecipientInfo (RFC 5652, 6.2.2) with ephemeral-static ECDH (RFC 5753, 3.1): the sender's
 * one-time key and the recipient's key agree on a secret, a KDF turns that into a KEK, and that
 * wraps the CEK. One such recipient may list many keys. */
#include "recipient/steps.h"
#include "schema/list.h"

enum { VERSION = 3 };

typedef struct {
    const KeyAgreeRecipientInfo_t *info;
    AlgorithmId scheme;
    AlgorithmId curve; /* if the originator states it */
    Span originator_key;
    Span ukm; /* data is NULL if there is none */
    CipherSpec wrap;
    KeyName name; /* of the key that it is made for */
} Kari;

/* ---- Its keys ---- */

static List open_keys(const Kari *kari) {
    return list_open(&asn_DEF_RecipientEncryptedKey,
                     kari->info ? ITEMS_OF(kari->info->recipientEncryptedKeys) : NO_SPAN);
}

static KeyName name_of(const RecipientEncryptedKey_t *key) {
    if (key->rid.present == KeyAgreeRecipientIdentifier_PR_rKeyId)
        return (KeyName){.key_id = BYTES_OF(key->rid.choice.rKeyId.subjectKeyIdentifier)};
    return name_of_certificate(&key->rid.choice.issuerAndSerialNumber);
}

static size_t next_key_size(const List *keys) {
    return value_contents(field_named((Field){keys->type, keys->rest}, "encryptedKey").bytes).size;
}

/* Passes over keys that the wrap cannot have made, without decoding them. Returns whether any key
 * is left. */
static bool skip_misfits(List *keys, const Kari *kari, const CipherSpec *content) {
    Value skipped;
    while (keys->rest.size &&
           wrapped_size_problem(&kari->wrap, cek_sizes(content), next_key_size(keys)))
        value_take(&skipped, &keys->rest);
    return keys->rest.size != 0;
}

/* ---- Checking ---- */

static void check_originator(Kari *kari, Recipient *recipient) {
    Checker *checker = &recipient->checker;
    const OriginatorIdentifierOrKey_t *originator = &kari->info->originator;
    Place place = place_in(&recipient->place, "originator");
    if (originator->present != OriginatorIdentifierOrKey_PR_originatorKey) {
        flag(checker, RULE_UNSUPPORTED, &place, "static-static key agreement is not supported");
        return;
    }
    AlgorithmId type = identifier_id(&originator->choice.originatorKey.algorithm);
    kari->originator_key = BYTES_OF(originator->choice.originatorKey.publicKey);
    if (type.id != OID_EC && type.id != OID_EC_DH_ONLY) {
        flag(checker, RULE_UNSUPPORTED, &place, "an originator's key of type %s is not supported",
             algorithm_label(&type).text);
    } else if (conforms(&asn_DEF_OBJECT_IDENTIFIER, type.parameters)) {
        kari->curve = algorithm_of_oid(value_contents(type.parameters));
        check_role(checker, &place, &kari->curve, SET_CURVES);
    }
}

/* One key of the wrong size must not shut out the holders of the others. */
static void check_key_sizes(const Kari *kari, Recipient *recipient) {
    List all = open_keys(kari), fitting = all;
    Place list = place_in(&recipient->place, "recipientEncryptedKeys"),
          first = place_item(&list, 1);
    if (all.rest.size && !skip_misfits(&fitting, kari, recipient->content))
        check_wrapped_size(recipient, &first, &kari->wrap, next_key_size(&all));
}

/* Half the size of the curve, going by a point in either form. */
static unsigned point_strength(Span point) {
    size_t size = point.size && point.data[0] == 4 ? point.size / 2 : point.size;
    return size > 49 ? 256 : (size > 33 ? 192 : 128);
}

static void kari_check(void *state, Recipient *recipient, const void *decoded) {
    Kari *kari = state;
    const KeyAgreeRecipientInfo_t *info = kari->info = decoded;
    const Place *place = &recipient->place;
    Identifier scheme =
        identifier_in(place, "keyEncryptionAlgorithm", &info->keyEncryptionAlgorithm);
    Parameters inner;
    Value first;
    Span keys = ITEMS_OF(info->recipientEncryptedKeys);
    recipient->needs = MATERIAL_KEYS;
    recipient->is_shared = value_take(&first, &keys) && keys.size;
    kari->ukm = info->ukm ? BYTES_OF(*info->ukm) : NO_SPAN;

    check_version(recipient, place, &info->version, VERSION);
    if (!read_identifier(&recipient->checker, &kari->scheme, &inner, &scheme, SET_KEY_AGREEMENTS))
        return;
    check_originator(kari, recipient);
    if (!read_cipher(&recipient->checker, &kari->wrap, &(Identifier){inner.value, inner.place},
                     SET_KEY_WRAPS))
        return;
    check_key_sizes(kari, recipient);
    check_kek_strength(recipient, &inner.place, &kari->wrap, point_strength(kari->originator_key));
}

static void kari_describe(const void *state, Printer *printer) {
    const Kari *kari = state;
    if (kari->info)
        print_number(printer, "version", integer_value(&kari->info->version));
    describe_scheme(printer, kari->scheme);
    print_algorithm(printer, "curve", kari->curve);
    print_hex(printer, "ukm", kari->ukm);
    describe_cipher(printer, "kek_cipher", &kari->wrap);
    print_list_begin(printer, "keys");
    List keys = open_keys(kari);
    size_t number = 0;
    for (const RecipientEncryptedKey_t *key;
         !printer_is_done(printer) && (key = list_next(&keys));) {
        KeyName name = name_of(key);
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

/* RFC 5753, 7.2. */
static bool derive_kek(Secret *kek, const Kari *kari, const Secret *shared, Error *error) {
    Arena arena = {0};
    kek->size = kari->wrap.key_size;
    const uint8_t bits[] = {0, 0, (uint8_t)(kek->size >> 5), (uint8_t)(kek->size << 3)};
    ECC_CMS_SharedInfo_t shared_info = {cipher_identifier(&arena, &kari->wrap, SYNTAX_1988),
                                        optional_octets(&arena, kari->ukm),
                                        AS(OCTET_STRING_t, span_of(bits, sizeof bits))};
    Span info = asn1_encode(&arena, &asn_DEF_ECC_CMS_SharedInfo, &shared_info);
    bool ok =
        arena_check(&arena, error) &&
        kdf_derive((Output){kek->bytes, kek->size}, (Kdf){KDF_2, algorithm(kari->scheme.id)->hash},
                   secret_span(shared), info, error);
    arena_free(&arena);
    return ok;
}

static const RecipientEncryptedKey_t *next_match(List *keys, const Kari *kari, const Trial *trial) {
    for (const RecipientEncryptedKey_t *key;
         skip_misfits(keys, kari, trial->content) && (key = list_next(keys));) {
        KeyName name = name_of(key);
        if (key_matches(trial, OID_EC, &name))
            return key;
    }
    return NULL;
}

static bool kari_matches(const void *state, const Trial *trial) {
    const Kari *kari = state;
    size_t size = coordinate_size(trial->key->curve), point = kari->originator_key.size;
    List keys = open_keys(kari);
    bool matches =
        size && (point == 1 + size || point == 1 + 2 * size) && next_match(&keys, kari, trial);
    list_close(&keys, trial->arena);
    return matches;
}

static bool kari_unwrap_cek(const void *state, const Trial *trial) {
    const Kari *kari = state;
    const Key *own = trial->key;
    Secret shared, kek;
    Point peer;
    bool opened = false;
    if (ec_read_point(&peer, own->curve, kari->originator_key, trial->error) &&
        ec_agree(&shared, own->curve, own->scalar, &peer, trial->error) &&
        derive_kek(&kek, kari, &shared, trial->error)) {
        List keys = open_keys(kari);
        fail_unwrap(trial->error);
        for (const RecipientEncryptedKey_t *key; !opened && trial->error->status == CMSENV_DENIED &&
                                                 (key = next_match(&keys, kari, trial));)
            opened = unwrap_cek(trial, &kari->wrap, secret_span(&kek), BYTES_OF(key->encryptedKey));
        list_close(&keys, trial->arena);
    }
    secret_wipe(&shared);
    secret_wipe(&kek);
    return opened;
}

/* ---- Making ---- */

static bool kari_takes(const RecipientKey *key) {
    return key->material.keys && key->material.keys->type == OID_EC;
}

static bool kari_choose_algorithms(void *state, const Making *making) {
    static const ObjectId schemes[] = {[CURVE_P256] = OID_ECDH_SHA256,
                                       [CURVE_P384] = OID_ECDH_SHA384,
                                       [CURVE_P521] = OID_ECDH_SHA512};
    Kari *kari = state;
    const Key *key = making->key->material.keys;
    kari->scheme = algorithm_id(chosen_id(making->key, OPTION_ECDH, schemes[key->curve]));
    kari->wrap = choose_wrap(making);
    kari->ukm = chosen_bytes(making->key, OPTION_UKM);
    if (!usage_allows(key->certificates, USAGE_KEY_AGREEMENT))
        notice_add(making->notice, "a certificate's keyUsage lacks keyAgreement");
    return choose_key_name(&kari->name, making) &&
           (cipher_implies_key_size(&kari->wrap) ||
            FAIL(making->error, CMSENV_USAGE, "key agreement has no two-key Triple-DES wrap"));
}

static Span encode(Arena *arena, const Kari *kari, EncryptedKey_t wrapped) {
    RecipientEncryptedKey_t key = {{KeyAgreeRecipientIdentifier_PR_rKeyId,
                                    {.rKeyId = {AS(OCTET_STRING_t, kari->name.key_id)}}},
                                   wrapped};
    if (kari->name.issuer.data)
        key.rid = (KeyAgreeRecipientIdentifier_t){
            KeyAgreeRecipientIdentifier_PR_issuerAndSerialNumber,
            {.issuerAndSerialNumber = certificate_of_name(arena, &kari->name)}};
    Span keys = asn1_encode(arena, &asn_DEF_RecipientEncryptedKey, &key);
    OriginatorPublicKey_t originator = {identifier_for(arena, algorithm_id(OID_EC)),
                                        AS(BIT_STRING_t, kari->originator_key)};
    AlgorithmIdentifier_t wrap = cipher_identifier(arena, &kari->wrap, SYNTAX_1988);
    KeyAgreeRecipientInfo_t info = {
        .version = integer_of(arena, VERSION),
        .originator = {OriginatorIdentifierOrKey_PR_originatorKey, {.originatorKey = originator}},
        .ukm = optional_octets(arena, kari->ukm),
        .keyEncryptionAlgorithm = identifier_with(arena, kari->scheme.id, &wrap, SYNTAX_1988),
        .recipientEncryptedKeys = AS_LIST(RecipientEncryptedKeys_t, keys),
    };
    return encode_recipient(arena, &kari_kind, kari_kind.type, &info);
}

static bool kari_wrap_cek(void *state, const Making *making, Span *encoded) {
    Kari *kari = state;
    const Key *key = making->key->material.keys;
    Secret scalar, shared, kek;
    Point own, peer = {.size = key->public_bytes.size};
    EncryptedKey_t wrapped;
    span_copy(peer.bytes, key->public_bytes);
    bool ok = ec_random_scalar(&scalar, key->curve, &making->settings->random, making->error) &&
              ec_public_point(&own, key->curve, secret_span(&scalar), making->error) &&
              ec_agree(&shared, key->curve, secret_span(&scalar), &peer, making->error) &&
              derive_kek(&kek, kari, &shared, making->error) &&
              wrap_cek(&wrapped, making, &kari->wrap, secret_span(&kek), NO_SPAN);
    secret_wipe(&scalar);
    secret_wipe(&shared);
    secret_wipe(&kek);
    if (ok) {
        kari->originator_key = arena_copy(making->arena, span_of(own.bytes, own.size));
        *encoded = encode(making->arena, kari, wrapped);
    }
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
