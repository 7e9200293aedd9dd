/* Reads and writes the AlgorithmIdentifier of each cipher and key wrap. */
#include "core/algorithm/algorithm.h"

static const uint8_t zero_iv[8];

bool take_iv(Checker *checker, CipherSpec *cipher, const Location *place, Span iv) {
    const char *name = algorithm(cipher->algorithm.id)->name;
    Mode mode = cipher_mode(cipher);
    cipher->iv = iv;
    if (mode == MODE_GCM && iv.size == 0)
        flag(checker, RULE_IV_SIZE, place, "the nonce is empty");
    else if (mode == MODE_CCM && (iv.size < 7 || iv.size > 13))
        flag(checker, RULE_IV_SIZE, place, "the nonce has %zu bytes, and %s needs 7 to 13", iv.size,
             name);
    else if (mode != MODE_GCM && mode != MODE_CCM && iv.size != cipher_iv_size(cipher))
        flag(checker, RULE_IV_SIZE, place, "the %s has %zu bytes, and %s needs %zu",
             cipher_is_aead(cipher) ? "nonce" : "IV", iv.size, name, cipher_iv_size(cipher));
    else
        return true;
    return false;
}

/* An absent IV is zeros. */
static bool take_optional_iv(Checker *checker, CipherSpec *cipher, const Location *place,
                             const OCTET_STRING_t *iv) {
    return take_iv(checker, cipher, place, iv ? BYTES_OF(*iv) : span_of(zero_iv, sizeof zero_iv));
}

static bool take_key_bits(Checker *checker, CipherSpec *cipher, const Location *place,
                          int64_t bits) {
    if (bits < (int64_t)cipher->sizes.min * 8 || bits > (int64_t)cipher->sizes.max * 8) {
        flag(checker, RULE_PARAMETER_VALUE, place, "%s has no key of %" PRId64 " bits",
             algorithm(cipher->algorithm.id)->name, bits);
        return false;
    }
    cipher->key_size = (size_t)(bits + 7) / 8;
    cipher->sizes.min = cipher->sizes.max = (uint16_t)cipher->key_size;
    return true;
}

static bool take_effective_bits(Checker *checker, CipherSpec *cipher, const Location *place,
                                int64_t bits) {
    if (bits < 1 || bits > RC2_BITS_MAX) {
        flag(checker, RULE_PARAMETER_VALUE, place, "this is no effective key size of RC2");
        return false;
    }
    cipher->effective_bits = (unsigned)bits;
    return true;
}

static bool read_iv(Checker *checker, CipherSpec *cipher, const Location *place,
                    const void *value) {
    return take_iv(checker, cipher, place, BYTES_OF(*(const CBCParameter_t *)value));
}

static const void *write_iv(Arena *arena, const CipherSpec *cipher) {
    return ARENA_COPY(arena, &AS(CBCParameter_t, cipher->iv));
}

bool read_nonce_and_tag(Checker *checker, CipherSpec *cipher, const Location *place, Span nonce,
                        const INTEGER_t *stated) {
    enum { DEFAULT_TAG = 12, CCM_TAG_MIN = 4, CCM_TAG_SAFE = 8 };
    Location nonce_place = place_in(place, "aes-nonce"), length = place_in(place, "aes-ICVlen");
    bool is_ccm = cipher_mode(cipher) == MODE_CCM,
         ok = take_iv(checker, cipher, &nonce_place, nonce);
    int64_t size = stated ? integer_value(stated) : DEFAULT_TAG;
    if (size > AEAD_TAG_MAX || (is_ccm ? size < CCM_TAG_MIN || size % 2 : size < GCM_TAG_MIN)) {
        flag(checker, RULE_TAG_LENGTH, &length, "the tag length is %" PRId64 ", and must be %s",
             size, is_ccm ? "even, and 4 to 16" : "12 to 16");
        return false;
    }
    cipher->tag_size = size;
    if (stated && size == DEFAULT_TAG)
        flag(checker, RULE_NOT_DER, &length, "DER omits a default value");
    if (size < DEFAULT_TAG)
        flag(checker, RULE_WEAK_TAG, &length, "a tag of %" PRId64 " bytes is weak; use 12 or more",
             size);
    if (size < CCM_TAG_SAFE)
        flag(checker, RULE_UNSUPPORTED, &length,
             "a tag of %" PRId64 " bytes is too easy to forge; 8 or more are read", size);
    return ok && size >= CCM_TAG_SAFE;
}

static bool read_gcm(Checker *checker, CipherSpec *cipher, const Location *place,
                     const void *value) {
    const GCMParameters_t *gcm = value;
    return read_nonce_and_tag(checker, cipher, place, BYTES_OF(gcm->aes_nonce), gcm->aes_ICVlen);
}

static bool read_ccm(Checker *checker, CipherSpec *cipher, const Location *place,
                     const void *value) {
    const CCMParameters_t *ccm = value;
    return read_nonce_and_tag(checker, cipher, place, BYTES_OF(ccm->aes_nonce), ccm->aes_ICVlen);
}

static bool read_chacha(Checker *checker, CipherSpec *cipher, const Location *place,
                        const void *value) {
    cipher->tag_size = AEAD_TAG_MAX;
    return read_iv(checker, cipher, place, value);
}

/* CCMParameters has the same fields. */
static const void *write_gcm(Arena *arena, const CipherSpec *cipher) {
    INTEGER_t length = integer_of(arena, cipher->tag_size);
    GCMParameters_t value = {AS(OCTET_STRING_t, cipher->iv),
                             cipher->tag_size ? ARENA_COPY(arena, &length) : NULL};
    return ARENA_COPY(arena, &value);
}

static bool read_rc2(Checker *checker, CipherSpec *cipher, const Location *place,
                     const void *value) {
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

static bool read_rc2_wrap(Checker *checker, CipherSpec *cipher, const Location *place,
                          const void *value) {
    return take_effective_bits(checker, cipher, place, rc2_bits_of_version(integer_value(value)));
}

static bool read_sized_rc2(Checker *checker, CipherSpec *cipher, const Location *place,
                           const void *value) {
    const RC2SizedParameter_t *rc2 = value;
    Location actual = place_in(place, "actualKeySize"),
             effective = place_in(place, "effectiveKeySize");
    Location iv = place_in(place, "iv");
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

static bool read_cast5(Checker *checker, CipherSpec *cipher, const Location *place,
                       const void *value) {
    const CAST5Parameter_t *cast = value;
    if (cast->present == CAST5Parameter_PR_iv)
        return take_iv(checker, cipher, place, BYTES_OF(cast->choice.iv));
    bool ok = take_key_bits(checker, cipher, place, integer_value(&cast->choice.params.keyLength));
    return take_optional_iv(checker, cipher, place, cast->choice.params.iv) && ok;
}

static const void *write_cast5(Arena *arena, const CipherSpec *cipher) {
    CAST5Parameter_t value = {CAST5Parameter_PR_params,
                              {.params = {ARENA_COPY(arena, &AS(OCTET_STRING_t, cipher->iv)),
                                          integer_of(arena, (int64_t)cipher->key_size * 8)}}};
    return ARENA_COPY(arena, &value);
}

static bool read_idea(Checker *checker, CipherSpec *cipher, const Location *place,
                      const void *value) {
    const IDEA_CBCPar_t *idea = value;
    const OCTET_STRING_t *iv =
        idea->present == IDEA_CBCPar_PR_iv ? &idea->choice.iv : idea->choice.params.iv;
    cipher->iv_in_content = !iv;
    return !iv || take_iv(checker, cipher, place, BYTES_OF(*iv));
}

static const void *write_idea(Arena *arena, const CipherSpec *cipher) {
    IDEA_CBCPar_t value = {IDEA_CBCPar_PR_params,
                           {.params = {ARENA_COPY(arena, &AS(OCTET_STRING_t, cipher->iv))}}};
    return ARENA_COPY(arena, &value);
}

enum { RC5_VERSION = 16, RC5_BLOCK_BITS = 64 };

static bool read_rc5(Checker *checker, CipherSpec *cipher, const Location *place,
                     const void *value) {
    const RC5_CBC_Parameters_t *rc5 = value;
    int64_t rounds = integer_value(&rc5->rounds), bits = integer_value(&rc5->blockSizeInBits);
    Location version_place = place_in(place, "version"), rounds_place = place_in(place, "rounds");
    Location bits_place = place_in(place, "blockSizeInBits"), iv = place_in(place, "iv");
    cipher->rounds = rounds >= 8 && rounds <= 127 ? (unsigned)rounds : 0;
    if (integer_value(&rc5->version) != RC5_VERSION)
        flag(checker, RULE_PARAMETER_VALUE, &version_place, "RC5's version must be 16");
    else if (!cipher->rounds)
        flag(checker, RULE_PARAMETER_VALUE, &rounds_place, "RC5 has 8 to 127 rounds, not %" PRId64,
             rounds);
    else if (bits != RC5_BLOCK_BITS && bits != 128)
        flag(checker, RULE_PARAMETER_VALUE, &bits_place,
             "RC5's block has 64 or 128 bits, not %" PRId64, bits);
    else if (bits != RC5_BLOCK_BITS)
        flag(checker, RULE_UNSUPPORTED, &bits_place, "RC5 with a 128-bit block is not supported");
    else if (rounds < 12 || rounds > 24)
        flag(checker, RULE_UNSUPPORTED, &rounds_place,
             "RC5 with %" PRId64 " rounds is not supported; LibTomCrypt has 12 to 24", rounds);
    else
        return take_optional_iv(checker, cipher, &iv, rc5->iv);
    return false;
}

static const void *write_rc5(Arena *arena, const CipherSpec *cipher) {
    RC5_CBC_Parameters_t value = {integer_of(arena, RC5_VERSION), integer_of(arena, cipher->rounds),
                                  integer_of(arena, RC5_BLOCK_BITS),
                                  ARENA_COPY(arena, &AS(OCTET_STRING_t, cipher->iv))};
    return ARENA_COPY(arena, &value);
}

static bool read_skipjack(Checker *checker, CipherSpec *cipher, const Location *place,
                          const void *value) {
    const Skipjack_Parm_t *skipjack = value;
    return take_iv(checker, cipher, place,
                   skipjack->present == Skipjack_Parm_PR_iv
                       ? BYTES_OF(skipjack->choice.iv)
                       : BYTES_OF(skipjack->choice.params.initialization_vector));
}

static const void *write_skipjack(Arena *arena, const CipherSpec *cipher) {
    Skipjack_Parm_t value = {Skipjack_Parm_PR_params, {.params = {AS(OCTET_STRING_t, cipher->iv)}}};
    return ARENA_COPY(arena, &value);
}

static const void *write_null(Arena *arena, const CipherSpec *cipher) {
    (void)cipher;
    return arena_new(arena, sizeof(NullParameter_t));
}

/* How one ASN.1 type of parameters becomes a CipherSpec, and back. */
typedef struct {
    Type *type;
    bool (*read)(Checker *checker, CipherSpec *cipher, const Location *place, const void *value);
    const void *(*write)(Arena *arena, const CipherSpec *cipher);
} ParameterForm;

static const ParameterForm *form_of(ObjectId id) {
    static const ParameterForm forms[] = {
        {&asn_DEF_CBCParameter, read_iv, write_iv},
        {&asn_DEF_GCMParameters, read_gcm, write_gcm},
        {&asn_DEF_CCMParameters, read_ccm, write_gcm},
        {&asn_DEF_AEADChaCha20Poly1305Nonce, read_chacha, write_iv},
#ifndef CMSENV_SMALL
        {&asn_DEF_RC2_CBCParameter, read_rc2, write_rc2},
        {&asn_DEF_RC2SizedParameter, read_sized_rc2, write_sized_rc2},
        {&asn_DEF_RC2wrapParameter, read_rc2_wrap, NULL},
        {&asn_DEF_CAST5Parameter, read_cast5, write_cast5},
        {&asn_DEF_IDEA_CBCPar, read_idea, write_idea},
        {&asn_DEF_RC5_CBC_Parameters, read_rc5, write_rc5},
        {&asn_DEF_Skipjack_Parm, read_skipjack, write_skipjack},
#endif
        {&asn_DEF_NullParameter, NULL, write_null},
        {0},
    };
    const ParameterForm *form = forms;
    while (form->type && form->type != parameter_type(id, SYNTAX_1988))
        form++;
    return form;
}

void state_cipher(CipherSpec *cipher, const AlgorithmId *id) {
    bool may_hold_tag = cipher->tag_in_content;
    *cipher = cipher_spec(id->id);
    cipher->algorithm = *id;
    cipher->as_sent = true;
    cipher->tag_in_content =
        may_hold_tag && cipher_is_aead(cipher) && algorithm_is_supported(id->id);
}

bool read_stated_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from,
                        ObjectSets sets) {
    Parameters parameters;
    const ParameterForm *form = form_of(cipher->algorithm.id);
    if (!read_parameters_of(checker, &cipher->algorithm, &parameters, from, sets) ||
        (form->read && !form->read(checker, cipher, &parameters.place, parameters.value)))
        return false;
    if (!cipher->iv_in_content || sets == SET_CIPHERS)
        return true;
    flag(checker, RULE_IV_SIZE, &parameters.place, "only content can start with its IV");
    return false;
}

bool read_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from, ObjectSets sets) {
    AlgorithmId id = identifier_id(from->value);
    state_cipher(cipher, &id);
    return read_stated_cipher(checker, cipher, from, sets);
}

AlgorithmIdentifier_t cipher_identifier(Arena *arena, const CipherSpec *cipher, Syntax syntax) {
    const ParameterForm *form = form_of(cipher->algorithm.id);
    if (!form->write || cipher->as_sent)
        return identifier_for(arena, cipher->algorithm);
    return identifier_with(arena, cipher->algorithm.id, form->write(arena, cipher), syntax);
}
