/* The steps that several kinds of recipient have in common. */
#include "core/recipient/kinds.h"

void check_version(Recipient *recipient, const Location *parent, const CMSVersion_t *version,
                   int64_t due) {
    Location place = place_in(parent, "version");
    if (integer_value(version) != due)
        flag(&recipient->checker, RULE_RECIPIENT_VERSION, &place,
             "the version is %" PRId64 ", and must be %" PRId64, integer_value(version), due);
}

void check_wrapped_size(Recipient *recipient, const Location *parent, const CipherSpec *wrap,
                        size_t size) {
    Location place = place_in(parent, "encryptedKey");
    const char *problem = wrapped_size_problem(wrap, cek_sizes(recipient->content), size);
    if (problem)
        flag(&recipient->checker, RULE_WRAPPED_KEY_SIZE, &place,
             "the wrapped key has %zu bytes; %s", size, problem);
}

void check_kek_strength(Recipient *recipient, const Location *place, const CipherSpec *wrap,
                        unsigned key_strength) {
    recipient->facts.wrap = wrap;
    check_strength(&recipient->checker, place, wrap);
    if (!recipient->content)
        return;
    unsigned kek = cipher_strength(wrap), cek = cipher_strength(recipient->content);
    /* A KEK is no weak point if the public key that it comes from is weaker still. */
    if (kek < cek && (!key_strength || kek < key_strength))
        flag(&recipient->checker, RULE_WEAK_KEK, place, "a KEK of %u bits protects a CEK of %u",
             kek, cek);
}

void describe_scheme(Printer *printer, AlgorithmId scheme) {
    print_algorithm(printer, "algorithm", scheme);
    print_oid(printer, "algorithm_oid", scheme);
}

bool key_matches(const Trial *trial, ObjectId type, const KeyName *name) {
    return trial->key->type == type &&
           BY_SIZE(key_is_named(trial->key, name, trial->arena) == trial->is_named, false);
}

bool kek_fits(const Trial *trial, const CipherSpec *wrap) {
    const KeyMaterial *material = trial->material;
    ObjectId cipher =
        is_aes_wrap(wrap->algorithm.id) ? aes_cbc_for(wrap->key_size) : wrap->algorithm.id;
    return material->token_cipher ? material->token_cipher == cipher
                                  : mask_size_fits(wrap->sizes, material->bytes.size) != 0;
}

Wrapping wrapping_for(const CipherSpec *wrap, const KeyMaterial *material, Span kek,
                      const Settings *settings) {
    Wrapping with = {cipher_spec_key(wrap, kek, settings->engine), wrap->iv, &settings->random};
    if (material->token_cipher)
        with.kek.token = &material->token;
    return with;
}

bool unwrap_cek(const Trial *trial, const CipherSpec *wrap, Span kek, Span wrapped) {
    Wrapping with = wrapping_for(wrap, trial->material, kek, trial->settings);
    with.sizes = cek_sizes(trial->content);
    with.trace = trace_of(trial);
    FormattedKey block;
    block.size = 0;
    with.seen = trial->watcher.see ? &block : NULL;
    if (kek.size)
        trace_bytes(with.trace, "KEK", kek);
    bool ok = key_unwrap(&trial->result->cek, wrap->algorithm.id, &with, wrapped, trial->error);
    if (ok)
        trace_bytes(with.trace, "CEK", secret_span(&trial->result->cek));
    else if (trial->error->status == CMSENV_DENIED && object_in(wrap->algorithm.id, SET_KEY_WRAPS))
        trace_text(with.trace, "failed", "the key wrap's integrity check, or the size of its key");
    if (trial->watcher.see)
        trial->watcher.see(trial->watcher.context, &(Attempt){trial->recipient, wrap, kek, wrapped,
                                                              formatted_span(&block), ok});
    wipe(block.bytes, block.size);
    return ok;
}

bool choose_key_name(KeyName *name, const WrapContext *context) {
    const Key *key = context->key->material.keys;
    bool by_key_id = chosen_number(context->key, OPTION_KEYID, false);
    *name = key->certificates ? key->certificates->name : (KeyName){.key_id = key->id};
    if (by_key_id)
        *name = (KeyName){.key_id = name->key_id};
    return name->issuer.data || name->key_id.data ||
           FAIL(context->error, CMSENV_USAGE,
                OPTION "keyid needs a certificate with a subjectKeyIdentifier");
}

CipherSpec choose_wrap(const WrapContext *context) {
    return chosen_cipher(context->key, OPTION_WRAP, aes_wrap_for(context->cek.size));
}

bool check_kek_size(const WrapContext *context, const CipherSpec *wrap) {
    size_t size = context->key->material.bytes.size;
    return mask_size_fits(wrap->sizes, size) ||
           FAIL(context->error, CMSENV_USAGE, "the KEK has %zu bytes, and %s takes %zu", size,
                algorithm(wrap->algorithm.id)->name, wrap->key_size);
}

bool check_rsa_recipient(const WrapContext *context, bool with_kem) {
    const Key *key = context->key->material.keys;
    bool allowed = usage_allows(key->certificates, USAGE_KEY_ENCIPHERMENT);
    if (key->rsa.modulus.size < 1024 / 8)
        return FAIL(context->error, CMSENV_USAGE,
                    "an RSA key under 1024 bits is too weak to encrypt to");
    if (key_is_for_kem_only(key) && !with_kem)
        return FAIL(context->error, CMSENV_USAGE,
                    "an id-rsa-kem key is for RSA-KEM only (RFC 5990, 2.3)");
    if (!allowed && with_kem)
        return FAIL(context->error, CMSENV_USAGE,
                    "the certificate's keyUsage lacks keyEncipherment (RFC 5990, 2.3)");
    if (!allowed)
        notice_add(context->notice, "a certificate's keyUsage lacks keyEncipherment");
    if (key->rsa.modulus.size < 2048 / 8)
        notice_add(context->notice, "an RSA key under 2048 bits is weak");
    return true;
}

/* RFC 3217, section 3. The wrap sets parity bits, which would change any other key. */
static bool check_des3_wrap(const WrapContext *context, Span kek) {
    Span cek = context->cek;
    if (context->content && context->content->algorithm.id != OID_DES3_CBC)
        return FAIL(context->error, CMSENV_USAGE,
                    "the Triple-DES key wrap is for Triple-DES content only; add " OPTION
                    "cipher des-ede3-cbc");
    if (kek.size == 16 && cek.size == 24 && !mask_same_bytes(cek.data, cek.data + 16, 8))
        return FAIL(context->error, CMSENV_USAGE,
                    "a two-key Triple-DES KEK must not wrap a three-key CEK");
    Secret adjusted;
    secret_set(&adjusted, cek);
    des_set_parity(adjusted.bytes, cek.size);
    bool changes = !mask_same_bytes(adjusted.bytes, cek.data, cek.size);
    secret_wipe(&adjusted);
    if (changes && context->content && context->content->derivation)
        return FAIL(context->error, CMSENV_USAGE,
                    "the Triple-DES key wrap would set the CEK's parity bits, and the content's "
                    "key is derived "
                    "from all its bits; use another " OPTION "wrap");
    if (changes)
        notice_add(context->notice, "the Triple-DES key wrap sets the CEK's parity bits, so "
                                    "unwrapping gives other bytes, for the same Triple-DES key");
    return true;
}

static void note_short_kek(const WrapContext *context, CipherSpec wrap, Span kek) {
    wrap.key_size = kek.size ? kek.size : wrap.key_size;
    /* A bare CEK is taken to be for AES or, under a Triple-DES KEK, for that. */
    bool is_des3 = algorithm(wrap.algorithm.id)->cipher == CIPHER_DES3 && context->cek.size == 24;
    CipherSpec content = cipher_spec(is_des3 ? OID_DES3_CBC : OID_AES256_CBC);
    content.key_size = smaller(content.key_size, context->cek.size);
    unsigned cek_bits = cipher_strength(context->content ? context->content : &content);
    if (cipher_strength(&wrap) < cek_bits)
        notice_add(
            context->notice,
            "a KEK with %u bits of strength (%s) is weaker than the %u-bit CEK that it wraps",
            cipher_strength(&wrap), algorithm(wrap.algorithm.id)->name, cek_bits);
}

bool wrap_cek(EncryptedKey_t *out, const WrapContext *context, const CipherSpec *wrap, Span kek,
              Span prefix) {
    ObjectId id = wrap->algorithm.id;
    Wrapping with = wrapping_for(wrap, &context->key->material, kek, context->settings);
    Buffer bytes = {0};
    buffer_add(&bytes, prefix);
    note_short_kek(context, *wrap, kek);
    with.trace = context->settings->trace;
    if (!object_in(id, SET_KEY_WRAPS))
        with.padding = chosen_bytes(context->key, OPTION_PADDING);
    if (context->used) {
        context->used->wrap = *wrap;
        secret_set(&context->used->kek, kek);
    }
    if (kek.size)
        trace_bytes(with.trace, "KEK", kek);
    bool ok = (id != OID_TDES_WRAP || check_des3_wrap(context, kek)) &&
              key_wrap(&bytes, id, &with, context->cek, context->error);
    Span wrapped = arena_adopt(context->arena, &bytes);
    *out = AS(EncryptedKey_t, wrapped);
    return ok;
}

OCTET_STRING_t *optional_octets(Arena *arena, Span bytes) {
    return bytes.data ? ARENA_COPY(arena, &AS(OCTET_STRING_t, bytes)) : NULL;
}

Span encode_recipient(Arena *arena, const RecipientKind *kind, Type *type, const void *info) {
    return asn1_encode_member(arena, type, info,
                              alternative_of_type(&asn_DEF_RecipientInfo, kind->type));
}

Span read_ukm(Recipient *recipient, const OCTET_STRING_t *ukm) {
    Location place = place_in(&recipient->place, "ukm");
    uint64_t most = share_of_metadata(&recipient->checker.settings->limits, 64);
    if (ukm && (uint64_t)ukm->size > most)
        flag(&recipient->checker, RULE_COSTLY, &place,
             "the ukm has more than %" PRIu64 " bytes; " OPTION "max-metadata raises the limit",
             most);
    return ukm ? BYTES_OF(*ukm) : NO_SPAN;
}
