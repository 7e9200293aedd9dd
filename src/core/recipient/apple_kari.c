/* Key agreement as Apple's Security framework writes it. asn1/1988/Quirks.asn1 states how it
 * departs from RFC 5753. It is only read. */
#include "core/recipient/kinds.h"

static void apple_check(void *state, Recipient *recipient, const void *decoded) {
    const AppleKeyAgreeRecipientInfo_t *apple = decoded;
    KeyAgreeRecipientInfo_t info = {apple->version,
                                    {OriginatorIdentifierOrKey_PR_originatorKey,
                                     {.originatorKey = apple->originator.choice.originatorKey}},
                                    apple->ukm,
                                    apple->keyEncryptionAlgorithm,
                                    apple->recipientEncryptedKeys};
    const KeyAgreeRecipientInfo_t *kept = ARENA_COPY(&recipient->arena, &info);
    flag(&recipient->checker, RULE_APPLE_KEY_AGREEMENT, &recipient->place,
         "this is Apple's key agreement, which has explicit tags, no key wrap, and no keyInfo");
    if (kept)
        kari_check_with(state, recipient, kept, SET_CBC_CIPHERS);
}

static bool derive_kek(Secret *kek, const Agreement *agreement, const Trial *trial) {
    const uint8_t bits[] = {0, 0, (uint8_t)(kek->size >> 5), (uint8_t)(kek->size << 3)};
    AppleSharedInfo_t value = {optional_octets(trial->arena, agreement->ukm),
                               AS(OCTET_STRING_t, span_of(bits, sizeof bits))};
    Span info = asn1_encode(trial->arena, &asn_DEF_AppleSharedInfo, &value);
    SharedSecret shared;
    bool ok = arena_check(trial->arena, trial->error) &&
              ec_key_agree(&shared, trial->key, agreement->originator_key, trial->settings->engine,
                           trial->error) &&
              kdf_derive((Output){kek->bytes, kek->size},
                         (Kdf){KDF_2, algorithm(agreement->scheme.id)->hash},
                         span_of(shared.bytes, shared.size), info, trial->error);
    wipe(&shared, sizeof shared);
    return ok;
}

/* Only the padding and the size show whether the KEK was right. */
static bool decrypt_cek(const Trial *trial, const CipherSpec *cipher, const KekForms *forms,
                        Span encrypted) {
    if (encrypted.size > WRAPPED_MAX)
        return fail_unwrap(trial->error);
    uint8_t plain[WRAPPED_MAX] = {0}, iv[BLOCK_MAX];
    size_t block = cipher->iv.size, whole = encrypted.size - block, last;
    CipherKey key = cipher_spec_key(cipher, secret_span(forms->keks), trial->settings->engine);
    span_copy(iv, cipher->iv);
    Cipher *cbc = cipher_new(&key, DECRYPT, trial->error);
    bool ok = cbc && cipher_run(cbc, iv, plain, encrypted, trial->error);
    Mask good = cbc_unpad(&last, span_of(plain + whole, block));
    ok = ok && ((good & mask_size_fits(cek_sizes(trial->content), whole + last)) ||
                fail_unwrap(trial->error));
    if (ok)
        secret_set(&trial->result->cek, span_of(plain, whole + last));
    cipher_free(cbc);
    wipe(plain, sizeof plain);
    return ok;
}

static bool apple_matches(const void *state, const Trial *trial) {
    return trial->key->type == OID_EC && kari_matches(state, trial);
}

static bool apple_decrypt_cek(const void *state, const Trial *trial) {
    const Kari *kari = state;
    KekForms forms = {{{.size = kari->agreement.wrap.key_size}}, .count = 1};
    bool ok = derive_kek(forms.keks, &kari->agreement, trial) &&
              kari_try_keys(kari, trial, &forms, decrypt_cek);
    wipe(&forms, sizeof forms);
    return ok;
}

const RecipientKind apple_kari_kind = {
    .name = "key-agreement",
    .type = &asn_DEF_AppleKeyAgreeRecipientInfo,
    .variant_of = &asn_DEF_KeyAgreeRecipientInfo,
    .state_size = sizeof(Kari),
    .check = apple_check,
    .describe = kari_describe,
    .matches = apple_matches,
    .open = apple_decrypt_cek,
};
