#include "codec/read_algorithm.h"

#include <inttypes.h>

static bool take_iv(Checker *checker, CipherSpec *cipher, const Place *place, Span iv) {
    size_t block = cipher_spec_block_size(cipher);
    bool gcm = cipher_is_authenticated(cipher);
    cipher->iv = iv;
    if (gcm ? iv.size > 0 : iv.size == block)
        return true;
    if (gcm)
        flag(checker, RULE_IV_SIZE, place, "the nonce is empty");
    else
        flag(checker, RULE_IV_SIZE, place, "the IV has %zu bytes, and %s needs %zu", iv.size,
             algorithm(cipher->algorithm.id)->name, block);
    return false;
}

static bool take_key_bits(Checker *checker, CipherSpec *cipher, const Place *place, int64_t bits) {
    if (bits < (int64_t)cipher->sizes.min * 8 || bits > (int64_t)cipher->sizes.max * 8) {
        flag(checker, RULE_PARAMETER_VALUE, place, "%s has no key of %" PRId64 " bits",
             algorithm(cipher->algorithm.id)->name, bits);
        return false;
    }
    cipher->key_size = (size_t)(bits + 7) / 8;
    cipher->sizes.min = cipher->sizes.max = cipher->key_size;
    return true;
}

static bool take_effective_bits(Checker *checker, CipherSpec *cipher, const Place *place,
                                int64_t bits) {
    if (bits < 1 || bits > 1024) {
        flag(checker, RULE_PARAMETER_VALUE, place, "this is no effective key size of RC2");
        return false;
    }
    cipher->effective_bits = (unsigned)bits;
    return true;
}

static bool read_gcm(Checker *checker, CipherSpec *cipher, const Place *place,
                     const GCMParameters_t *gcm) {
    Place nonce = place_in(place, "aes-nonce"), length = place_in(place, "aes-ICVlen");
    bool ok = take_iv(checker, cipher, &nonce, BYTES_OF(gcm->aes_nonce));
    if (!gcm->aes_ICVlen) {
        cipher->tag_size = GCM_TAG_MIN;
        return ok;
    }
    int64_t size = integer_value(gcm->aes_ICVlen);
    if (size < GCM_TAG_MIN || size > GCM_TAG_MAX) {
        flag(checker, RULE_TAG_LENGTH, &length,
             "the tag length is %" PRId64 ", and must be 12 to 16", size);
        return false;
    }
    if (size == GCM_TAG_MIN)
        flag(checker, RULE_NOT_DER, &length, "DER omits a default value");
    cipher->tag_size = size;
    return ok;
}

static bool read_rc2(Checker *checker, CipherSpec *cipher, const Place *place,
                     const RC2_CBCParameter_t *rc2) {
    bool bare = rc2->present == RC2_CBCParameter_PR_iv;
    int64_t bits = bare ? 32 : rc2_bits_of_version(integer_value(&rc2->choice.params.version));
    bool ok = take_effective_bits(checker, cipher, place, bits);
    /* Draft, 2.4.1: with this identifier, a derived key is as long as the effective one. */
    cipher->key_size = bits > 40 ? (size_t)(bits + 7) / 8 : CEK_MIN;
    return take_iv(checker, cipher, place,
                   bare ? BYTES_OF(rc2->choice.iv) : BYTES_OF(rc2->choice.params.iv)) &&
           ok;
}

static bool read_sized_rc2(Checker *checker, CipherSpec *cipher, const Place *place,
                           const RC2SizedParameter_t *rc2) {
    Place actual = place_in(place, "actualKeySize"),
          effective = place_in(place, "effectiveKeySize");
    Place iv = place_in(place, "iv");
    bool ok = take_key_bits(checker, cipher, &actual, integer_value(&rc2->actualKeySize));
    ok &= take_effective_bits(checker, cipher, &effective, integer_value(&rc2->effectiveKeySize));
    return take_iv(checker, cipher, &iv, BYTES_OF(rc2->iv)) && ok;
}

static bool read_cast5(Checker *checker, CipherSpec *cipher, const Place *place,
                       const CAST5Parameter_t *cast) {
    static const uint8_t default_iv[8];
    if (cast->present == CAST5Parameter_PR_iv)
        return take_iv(checker, cipher, place, BYTES_OF(cast->choice.iv));
    const OCTET_STRING_t *iv = cast->choice.params.iv;
    bool ok = take_key_bits(checker, cipher, place, integer_value(&cast->choice.params.keyLength));
    return take_iv(checker, cipher, place,
                   iv ? BYTES_OF(*iv) : span_of(default_iv, sizeof default_iv)) &&
           ok;
}

/* PKI.js gives AES-GCM a bare nonce. */
static bool read_bare_nonce(Checker *checker, CipherSpec *cipher, const Identifier *from) {
    Place place = place_in(&from->place, "parameters");
    place.type = &asn_DEF_CBCParameter;
    const CBCParameter_t *nonce =
        decode_at(checker, &place, cipher->algorithm.parameters, RULE_PARAMETER_TYPE);
    return nonce && take_iv(checker, cipher, &place, BYTES_OF(*nonce));
}

bool read_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from, unsigned sets) {
    AlgorithmId id = identifier_id(from->value);
    bool may_hold_tag = cipher->tag_in_content;
    *cipher = cipher_spec(id.id);
    cipher->algorithm = id;
    cipher->as_sent = true;
    cipher->tag_in_content =
        may_hold_tag && cipher_is_authenticated(cipher) && algorithm_is_supported(id.id);
    if (cipher->tag_in_content && id.parameters.size && id.parameters.data[0] == TAG_OCTET_STRING)
        return read_bare_nonce(checker, cipher, from);

    Parameters parameters;
    if (!read_identifier(checker, &cipher->algorithm, &parameters, from, sets))
        return false;
    const Place *place = &parameters.place;
    const void *value = parameters.value;
    if (place->type == &asn_DEF_CBCParameter)
        return take_iv(checker, cipher, place, BYTES_OF(*(const CBCParameter_t *)value));
    if (place->type == &asn_DEF_GCMParameters)
        return read_gcm(checker, cipher, place, value);
    if (place->type == &asn_DEF_RC2_CBCParameter)
        return read_rc2(checker, cipher, place, value);
    if (place->type == &asn_DEF_RC2SizedParameter)
        return read_sized_rc2(checker, cipher, place, value);
    if (place->type == &asn_DEF_CAST5Parameter)
        return read_cast5(checker, cipher, place, value);
    if (place->type == &asn_DEF_RC2wrapParameter)
        return take_effective_bits(checker, cipher, place,
                                   rc2_bits_of_version(integer_value(value)));
    return true;
}

bool settle_kek_size(Checker *checker, const Place *place, CipherSpec *kek, int64_t length) {
    bool known = kek->sizes.max != 0;
    if (length < 1 ||
        (known && (length > CEK_MAX || !mask_size_fits(kek->sizes, (size_t)length)))) {
        flag(checker, RULE_KEY_LENGTH, place, "%s takes no key of %" PRId64 " bytes",
             algorithm_label(&kek->algorithm).text, length);
        return false;
    }
    if (known)
        kek->key_size = (size_t)length;
    return true;
}

void check_strength(Checker *checker, const Place *place, const CipherSpec *cipher) {
    unsigned bits = cipher_strength(cipher);
    if (bits && bits < 112)
        flag(checker, RULE_WEAK_CIPHER, place, "%s gives only %u bits of strength here",
             algorithm(cipher->algorithm.id)->name, bits);
}
