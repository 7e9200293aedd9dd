#include "algorithm/cipher_parameters.h"

#include "algorithm/rc2.h"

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
    if (bits < 1 || bits > RC2_BITS_MAX) {
        flag(checker, RULE_PARAMETER_VALUE, place, "this is no effective key size of RC2");
        return false;
    }
    cipher->effective_bits = (unsigned)bits;
    return true;
}

static bool read_iv(Checker *checker, CipherSpec *cipher, const Place *place, const void *value) {
    return take_iv(checker, cipher, place, BYTES_OF(*(const CBCParameter_t *)value));
}

static const void *write_iv(Arena *arena, const CipherSpec *cipher) {
    return ARENA_COPY(arena, &AS(CBCParameter_t, cipher->iv));
}

static bool read_gcm(Checker *checker, CipherSpec *cipher, const Place *place, const void *value) {
    const GCMParameters_t *gcm = value;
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

static const void *write_gcm(Arena *arena, const CipherSpec *cipher) {
    INTEGER_t length = integer_of(arena, cipher->tag_size);
    GCMParameters_t value = {AS(OCTET_STRING_t, cipher->iv),
                             cipher->tag_size ? ARENA_COPY(arena, &length) : NULL};
    return ARENA_COPY(arena, &value);
}

static bool read_rc2(Checker *checker, CipherSpec *cipher, const Place *place, const void *value) {
    const RC2_CBCParameter_t *rc2 = value;
    bool bare = rc2->present == RC2_CBCParameter_PR_iv;
    int64_t bits = bare ? 32 : rc2_bits_of_version(integer_value(&rc2->choice.params.version));
    bool ok = take_effective_bits(checker, cipher, place, bits);
    /* Draft, 2.4.1: with this identifier, a derived key is as long as the effective one. */
    cipher->key_size = bits > 40 ? (size_t)(bits + 7) / 8 : CEK_MIN;
    return take_iv(checker, cipher, place,
                   bare ? BYTES_OF(rc2->choice.iv) : BYTES_OF(rc2->choice.params.iv)) &&
           ok;
}

static const void *write_rc2(Arena *arena, const CipherSpec *cipher) {
    RC2_CBCParameter_t value = {
        RC2_CBCParameter_PR_params,
        {.params = {integer_of(arena, rc2_version_of_bits(cipher->effective_bits)),
                    AS(OCTET_STRING_t, cipher->iv)}}};
    return ARENA_COPY(arena, &value);
}

static bool read_rc2_wrap(Checker *checker, CipherSpec *cipher, const Place *place,
                          const void *value) {
    return take_effective_bits(checker, cipher, place, rc2_bits_of_version(integer_value(value)));
}

static bool read_sized_rc2(Checker *checker, CipherSpec *cipher, const Place *place,
                           const void *value) {
    const RC2SizedParameter_t *rc2 = value;
    Place actual = place_in(place, "actualKeySize"),
          effective = place_in(place, "effectiveKeySize");
    Place iv = place_in(place, "iv");
    bool ok = take_key_bits(checker, cipher, &actual, integer_value(&rc2->actualKeySize));
    ok &= take_effective_bits(checker, cipher, &effective, integer_value(&rc2->effectiveKeySize));
    return take_iv(checker, cipher, &iv, BYTES_OF(rc2->iv)) && ok;
}

static const void *write_sized_rc2(Arena *arena, const CipherSpec *cipher) {
    RC2SizedParameter_t value = {integer_of(arena, (int64_t)cipher->key_size * 8),
                                 integer_of(arena, cipher->effective_bits),
                                 AS(OCTET_STRING_t, cipher->iv)};
    return ARENA_COPY(arena, &value);
}

static bool read_cast5(Checker *checker, CipherSpec *cipher, const Place *place,
                       const void *value) {
    const CAST5Parameter_t *cast = value;
    static const uint8_t default_iv[8];
    if (cast->present == CAST5Parameter_PR_iv)
        return take_iv(checker, cipher, place, BYTES_OF(cast->choice.iv));
    const OCTET_STRING_t *iv = cast->choice.params.iv;
    bool ok = take_key_bits(checker, cipher, place, integer_value(&cast->choice.params.keyLength));
    return take_iv(checker, cipher, place,
                   iv ? BYTES_OF(*iv) : span_of(default_iv, sizeof default_iv)) &&
           ok;
}

static const void *write_cast5(Arena *arena, const CipherSpec *cipher) {
    CAST5Parameter_t value = {CAST5Parameter_PR_params,
                              {.params = {ARENA_COPY(arena, &AS(OCTET_STRING_t, cipher->iv)),
                                          integer_of(arena, (int64_t)cipher->key_size * 8)}}};
    return ARENA_COPY(arena, &value);
}

static const void *write_null(Arena *arena, const CipherSpec *cipher) {
    (void)cipher;
    return arena_new(arena, sizeof(NullParameter_t));
}

/* How one ASN.1 type of parameters becomes a CipherSpec, and back. */
typedef struct {
    Type *type;
    bool (*read)(Checker *checker, CipherSpec *cipher, const Place *place, const void *value);
    const void *(*write)(Arena *arena, const CipherSpec *cipher);
} ParameterForm;

static const ParameterForm *form_of(ObjectId id) {
    static const ParameterForm forms[] = {
        {&asn_DEF_CBCParameter, read_iv, write_iv},
        {&asn_DEF_GCMParameters, read_gcm, write_gcm},
        {&asn_DEF_RC2_CBCParameter, read_rc2, write_rc2},
        {&asn_DEF_RC2SizedParameter, read_sized_rc2, write_sized_rc2},
        {&asn_DEF_RC2wrapParameter, read_rc2_wrap, NULL},
        {&asn_DEF_CAST5Parameter, read_cast5, write_cast5},
        {&asn_DEF_NullParameter, NULL, write_null},
        {0},
    };
    const ParameterForm *form = forms;
    while (form->type && form->type != parameter_type(id, SYNTAX_1988))
        form++;
    return form;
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
    const ParameterForm *form = form_of(id.id);
    return read_identifier(checker, &cipher->algorithm, &parameters, from, sets) &&
           (!form->read || form->read(checker, cipher, &parameters.place, parameters.value));
}

AlgorithmIdentifier_t cipher_identifier(Arena *arena, const CipherSpec *cipher, Syntax syntax) {
    const ParameterForm *form = form_of(cipher->algorithm.id);
    if (!form->write || cipher->as_sent)
        return identifier_for(arena, cipher->algorithm);
    return identifier_with(arena, cipher->algorithm.id, form->write(arena, cipher), syntax);
}
