/* KEKRecipientInfo (RFC 5652, 6.2.3): a KEK that both sides already have wraps the CEK. */
#include "core/recipient/kinds.h"

enum { VERSION = 4 };

typedef struct {
    const KEKRecipientInfo_t *info;
    CipherSpec wrap;
} Kekri;

static void kekri_check(void *state, Recipient *recipient, const void *decoded) {
    Kekri *kekri = state;
    const KEKRecipientInfo_t *info = kekri->info = decoded;
    const Location *place = &recipient->place;
    Identifier wrap = identifier_in(place, "keyEncryptionAlgorithm", &info->keyEncryptionAlgorithm);
    recipient->needs = MATERIAL_KEK;
    recipient->facts.kek_id = BYTES_OF(info->kekid.keyIdentifier);
    check_version(recipient, place, &info->version, VERSION);
    if (!read_cipher(&recipient->checker, &kekri->wrap, &wrap, SET_KEY_WRAPS))
        return;
    check_wrapped_size(recipient, place, &kekri->wrap, (size_t)info->encryptedKey.size);
    check_kek_strength(recipient, &wrap.place, &kekri->wrap, 0);
}

static void kekri_describe(const void *state, Printer *printer) {
    const Kekri *kekri = state;
    if (!kekri->info)
        return;
    print_number(printer, "version", integer_value(&kekri->info->version));
    describe_cipher(printer, "kek_cipher", &kekri->wrap);
    print_hex(printer, "key_id", BYTES_OF(kekri->info->kekid.keyIdentifier));
    print_number(printer, "encrypted_key_size", kekri->info->encryptedKey.size);
}

static bool kekri_matches(const void *state, const Trial *trial) {
    const Kekri *kekri = state;
    Span id = trial->material->kek_id;
    return kek_fits(trial, &kekri->wrap) &&
           (!id.data || span_equal(id, BYTES_OF(kekri->info->kekid.keyIdentifier)));
}

static bool kekri_unwrap_cek(const void *state, const Trial *trial) {
    const Kekri *kekri = state;
    return unwrap_cek(trial, &kekri->wrap, trial->material->bytes,
                      BYTES_OF(kekri->info->encryptedKey));
}

static bool kekri_takes(const WrapContext *context) {
    const RecipientKey *key = context->key;
    return key->material.kind == MATERIAL_KEK && key->material.kek_id.data;
}

static bool kekri_choose_algorithms(void *state, const WrapContext *context) {
    Kekri *kekri = state;
    kekri->wrap =
        chosen_cipher(context->key, OPTION_WRAP, aes_wrap_for(context->key->material.bytes.size));
    return check_kek_size(context, &kekri->wrap);
}

static bool kekri_wrap_cek(void *state, const WrapContext *context, Span *encoded) {
    const Kekri *kekri = state;
    const KeyMaterial *material = &context->key->material;
    KEKRecipientInfo_t info = {integer_of(context->arena, VERSION),
                               {AS(OCTET_STRING_t, material->kek_id)},
                               cipher_identifier(context->arena, &kekri->wrap, SYNTAX_1988)};
    bool ok = wrap_cek(&info.encryptedKey, context, &kekri->wrap, material->bytes, NO_SPAN);
    *encoded = encode_recipient(context->arena, &kekri_kind, kekri_kind.type, &info);
    return ok;
}

const RecipientKind kekri_kind = {
    .name = "kek",
    .type = &asn_DEF_KEKRecipientInfo,
    .envelope_version = 2,
    .state_size = sizeof(Kekri),
    .check = kekri_check,
    .describe = BY_SIZE(kekri_describe, NULL),
    .matches = kekri_matches,
    .open = kekri_unwrap_cek,
    .takes = kekri_takes,
    .choose = kekri_choose_algorithms,
    .make = kekri_wrap_cek,
};
