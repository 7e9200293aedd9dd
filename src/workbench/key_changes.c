/* Changes to the wrapped key of a draft. */
#include "workbench/mutation.h"

static ObjectId wrap_of(const Draft *draft) {
    return draft->original->kek.size ? draft->original->wrap->algorithm.id : OID_UNKNOWN;
}

static bool has_rfc3211_wrap(const Draft *draft) {
    return wrap_of(draft) && !object_in(wrap_of(draft), SET_KEY_WRAPS);
}

static uint8_t *format_key(Draft *draft) {
    draft->ok = steps_of_wrap(wrap_of(draft))
                    ->format(&draft->block, &draft->with, secret_span(&draft->cek), draft->error);
    return draft->block.bytes;
}

static bool is_key_size(const Draft *draft, size_t size) {
    return size >= CEK_MIN && mask_size_fits(cek_sizes(draft->original->cipher), size);
}

bool change_count(Draft *draft) {
    if (!has_rfc3211_wrap(draft))
        return false;
    uint8_t *block = format_key(draft);
    size_t size = draft->cek.size, room = draft->block.size - RFC3211_PREFIX_SIZE;
    const size_t edges[] = {0,
                            1,
                            CEK_MIN - 1,
                            size - 1,
                            size + 1,
                            size / 2,
                            size + 4,
                            size + 8,
                            room,
                            room + 1,
                            room + 4,
                            0x80,
                            0xff,
                            draw(draft, 256),
                            draw(draft, 256)};
    block[0] = (uint8_t)edges[draw(draft, COUNT_OF(edges))];
    block[0] ^= block[0] == size;
    /* A count that fits gives another key, and nothing says what that decrypts to. */
    bool fits = block[0] <= room && is_key_size(draft, block[0]);
    describe_change(draft, fits ? EXPECT_EITHER : EXPECT_REFUSE, "RFC 3211 2.3.2",
                    "set the CEK byte count to %u, for a key of %zu bytes", block[0], size);
    draft->mutant->has_plaintext = false;
    return true;
}

/* RFC 5649's eighth byte is left alone, since it can give another length that fits. */
bool change_check_value(Draft *draft) {
    size_t start = 0, size = 8;
    const char *section = "RFC 3394 2.2.3";
    if (!wrap_of(draft))
        return false;
    uint8_t *block = format_key(draft);
    if (has_rfc3211_wrap(draft)) {
        start = 1, size = 3, section = "RFC 3211 2.3.2";
    } else if (wrap_of(draft) == OID_TDES_WRAP) {
        start = draft->block.size - size, section = "RFC 3217 3.2";
    } else if (object_in(wrap_of(draft), SET_PADDED_KEY_WRAPS)) {
        size = 7, section = "RFC 5649 3";
    }
    size_t at = draw(draft, size);
    block[start + at] ^= (uint8_t)(1 + draw(draft, 255));
    return describe_change(draft, EXPECT_REFUSE, section,
                           "changed byte %zu of the key's check value", at + 1);
}

/* A reader has no way to tell padding that is not random. */
bool change_key_padding(Draft *draft) {
    size_t used = RFC3211_PREFIX_SIZE + draft->cek.size;
    if (!has_rfc3211_wrap(draft) ||
        rfc3211_wrapped_size(draft->cek.size, draft->with.iv.size) == used)
        return false;
    uint8_t *block = format_key(draft);
    if (draw(draft, 2))
        memset(block + used, (int)draw(draft, 256), draft->block.size - used);
    return describe_change(draft, EXPECT_OPEN, "RFC 3211 2.3.1", "gave the key other padding");
}

bool change_block_length(Draft *draft) {
    if (!has_rfc3211_wrap(draft))
        return false;
    FormattedKey *block = &draft->block;
    size_t unit = draft->with.iv.size;
    format_key(draft);
    if (draw(draft, 4) == 0) {
        draft->wrapped_cut = 1 + draw(draft, unit - 1);
        return describe_change(draft, EXPECT_REFUSE, "RFC 3211 2.3.2",
                               "cut %zu bytes off the wrapped key", draft->wrapped_cut);
    }
    size_t due = block->size, most = draw(draft, 2) ? due + 2 * unit : WRAPPED_MAX;
    block->size = unit * (1 + draw(draft, smaller(most, WRAPPED_MAX) / unit - 1));
    block->size += block->size >= due ? unit : 0;
    if (block->size > due)
        fill_by_drawing(draft, block->bytes + due, block->size - due);
    /* The format asks for enough padding, and no check of a reader's refuses more. */
    return describe_change(draft, block->size < due ? EXPECT_REFUSE : EXPECT_EITHER,
                           "RFC 3211 2.3.1", "gave the key block %zu bytes, where %zu are due",
                           block->size, due);
}

static CipherKind content_cipher_kind(const Draft *draft) {
    return algorithm(draft->sample.cipher.algorithm.id)->cipher;
}

/* RFC 3217's wrap is for one size of key, and restricts which key a KEK may wrap. */
bool can_change_cek(const Draft *draft) {
    return wrap_of(draft) && wrap_of(draft) != OID_TDES_WRAP;
}

bool change_cek(Draft *draft) {
    if (!can_change_cek(draft))
        return false;
    fill_by_drawing(draft, draft->cek.bytes, draft->cek.size);
    if (content_cipher_kind(draft) == CIPHER_DES || content_cipher_kind(draft) == CIPHER_DES3)
        des_set_parity(draft->cek.bytes, draft->cek.size);
    draft->content_key = secret_span(&draft->cek);
    format_key(draft);
    return describe_change(draft, EXPECT_OPEN, "RFC 5652 6.3", "used another CEK");
}

/* The content is encrypted as a reader would take it that trusts the key's size, or cuts the key.
 */
bool change_cek_size(Draft *draft) {
    static const size_t edges[] = {1, 4, 5, 8, 15, 16, 16, 17, 24, 24, 32, 32, 33, 64, 128, 248};
    size_t old = draft->cek.size, size = edges[draw(draft, COUNT_OF(edges))];
    bool takes_words = !has_rfc3211_wrap(draft) && !object_in(wrap_of(draft), SET_PADDED_KEY_WRAPS);
    if (!can_change_cek(draft) || size == old || (takes_words && (size % 8 || size < 16)))
        return false;
    if (size > old)
        fill_by_drawing(draft, draft->cek.bytes + old, size - old);
    draft->cek.size = size;
    CipherKind kind = content_cipher_kind(draft);
    bool is_of_a_relative =
        (kind == CIPHER_AES || kind == CIPHER_CAMELLIA) && (size == 16 || size == 24 || size == 32);
    if (is_key_size(draft, size) || is_of_a_relative)
        draft->content_key = secret_span(&draft->cek);
    format_key(draft);
    return describe_change(draft, is_key_size(draft, size) ? EXPECT_EITHER : EXPECT_REFUSE,
                           has_rfc3211_wrap(draft) ? "RFC 3211 2.3.2" : "RFC 5652 6.3",
                           "wrapped a CEK of %zu bytes in place of %zu", size, old);
}

/* A reader need support only one PRF and one KEK cipher. */
bool change_password_algorithms(Draft *draft) {
    static const ObjectId prfs[] = {OID_HMAC_SHA1, OID_HMAC_SHA224, OID_HMAC_SHA256,
                                    OID_HMAC_SHA384, OID_HMAC_SHA512};
    static const ObjectId ciphers[] = {OID_AES128_CBC, OID_AES192_CBC, OID_AES256_CBC,
                                       OID_CAMELLIA128_CBC, OID_DES3_CBC};
    RecipientOption prf = {.id = prfs[draw(draft, COUNT_OF(prfs))]};
    RecipientOption cipher = {.cipher = cipher_spec(ciphers[draw(draft, COUNT_OF(ciphers))])};
    RecipientOption iterations = {.number = 1 + draw(draft, 100)};
    RecipientOption salt = {.number = 8 + draw(draft, 130)};
    const Original *original = draft->original;
    if (!original->password.data || !algorithm_is_supported(cipher.cipher.algorithm.id))
        return false;
    RecipientKey key = {.material = {MATERIAL_PASSWORD, original->password},
                        .options = {[OPTION_PRF] = &prf,
                                    [OPTION_KEK_CIPHER] = &cipher,
                                    [OPTION_ITERATIONS] = &iterations,
                                    [OPTION_SALT_SIZE] = &salt}};
    Settings settings = *original->settings;
    settings.random = draft->random;
    Buffer notice = {0};
    WorkLeft work = work_allowed(&DEFAULT_LIMITS);
    WrapContext context = {&key,
                           profiles,
                           NULL,
                           secret_span(&draft->cek),
                           &settings,
                           &work,
                           &draft->sample.arena,
                           &notice,
                           draft->error,
                           .allow_legacy = true};
    NewRecipient recipient;
    draft->ok = recipient_choose(&recipient, &context) &&
                recipient_make(&draft->sample.recipients, &recipient, &context) &&
                buffer_check(&notice, draft->error);
    buffer_free(&notice);
    return describe_change(draft, EXPECT_EITHER, "RFC 3211 2.2", "wrapped the CEK with %s and %s",
                           algorithm(prf.id)->name, algorithm(cipher.cipher.algorithm.id)->name);
}
