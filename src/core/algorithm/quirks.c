/* Content ciphers and parameters that real writers send, and no specification of CMS has.
 * asn1/1988/Quirks.asn1 states each. Apple's key agreement is a kind of recipient of its own. */
#include "core/algorithm/algorithm.h"

#include "core/ber/scanner.h"

/* place is that of the parameters, with the quirk's type. */
typedef bool QuirkReader(Checker *checker, CipherSpec *cipher, const Location *place,
                         Span parameters);

static bool read_bare_nonce(Checker *checker, CipherSpec *cipher, const Location *place,
                            Span parameters) {
    const BareGCMNonce_t *nonce = decode_at(checker, place, parameters, RULE_PARAMETER_TYPE);
    return nonce && take_iv(checker, cipher, place, BYTES_OF(*nonce));
}

/* The scanner has not seen inside the primitive value. */
static bool read_smallstep_gcm(Checker *checker, CipherSpec *cipher, const Location *place,
                               Span parameters) {
    Span contents = value_contents(parameters), inner;
    Error unused;
    Location outer = *place;
    outer.type = &asn_DEF_ANY;
    if (!scan_span(&inner, contents, &DEFAULT_LIMITS, &unused) || inner.size != contents.size ||
        !conforms(place->type, inner)) {
        flag(checker, RULE_PARAMETER_TYPE, &outer, "it is primitive, and should be constructed");
        return false;
    }
    flag(checker, RULE_SMALLSTEP_GCM, &outer,
         "these are smallstep's GCM parameters: a primitive SEQUENCE around another, whose nonce "
         "is tagged [4]");
    const SmallstepGCMParameters_t *gcm =
        decode_at(checker, place, regular_form(checker->arena, inner), RULE_PARAMETER_TYPE);
    return gcm &&
           read_nonce_and_tag(checker, cipher, &outer, BYTES_OF(gcm->aes_nonce), &gcm->aes_ICVlen);
}

static bool read_rc2_without_version(Checker *checker, CipherSpec *cipher, const Location *place,
                                     Span parameters) {
    const RC2ParameterWithoutVersion_t *rc2 =
        decode_at(checker, place, parameters, RULE_PARAMETER_TYPE);
    flag(checker, RULE_RC2_VERSION_MISSING, place,
         "RC2's parameters have no version, so all of the key is taken to be effective");
    return rc2 && take_iv(checker, cipher, place, BYTES_OF(rc2->iv));
}

static bool read_rc4(Checker *checker, CipherSpec *cipher, const Location *place, Span parameters) {
    flag(checker, RULE_RC4, place->parent,
         "RC4 is broken, and has no check that could show a change");
    const RC4Parameter_t *rc4 =
        parameters.size ? decode_at(checker, place, parameters, RULE_PARAMETER_TYPE) : NULL;
    if (!rc4 || rc4->present != RC4Parameter_PR_salt || rc4->choice.salt.size == 0)
        return rc4 || !parameters.size;
    Span salt = BYTES_OF(rc4->choice.salt);
    if (salt.size > CEK_MAX - (size_t)cipher->sizes.max) {
        flag(checker, RULE_PARAMETER_VALUE, place, "a salt of %zu bytes is too long for RC4",
             salt.size);
        return false;
    }
    flag(checker, RULE_RC4_SALT, place,
         "this is Windows' salt of %zu bytes, which follows a short CEK and adds no strength",
         salt.size);
    cipher->key_salt = salt;
    return true;
}

static bool read_ecb(Checker *checker, CipherSpec *cipher, const Location *place, Span parameters) {
    (void)cipher;
    flag(checker, RULE_ECB_CONTENT, place->parent,
         "ECB shows which blocks of the content are equal");
    return !parameters.size || conforms_at(checker, place, parameters, RULE_PARAMETER_TYPE);
}

Span mend_cipher_identifier(Checker *checker, const Location *place, Span as_sent) {
    Span rest = value_contents(as_sent);
    Value oid = value_next(&rest);
    if (!object_in(algorithm_of_oid(oid.contents).id, SET_AEAD_CIPHERS) || value_count(rest) != 2 ||
        rest.data[0] != TAG_OCTET_STRING)
        return as_sent;
    flag(checker, RULE_WOLFSSL_GCM, place,
         "the nonce and the tag's length have no SEQUENCE around them, as wolfSSL 5.5 writes them");
    Buffer fields = {0}, mended = {0};
    buffer_add(&fields, oid.whole);
    header_add(&fields, TAG_SEQUENCE, rest.size);
    buffer_add(&fields, rest);
    value_add(&mended, TAG_SEQUENCE, &fields);
    return arena_adopt(checker->arena, &mended);
}

typedef struct {
    QuirkReader *read; /* NULL if the cipher has no quirk */
    Type *type;
} Quirk;

static Quirk quirk_of(const CipherSpec *cipher) {
    Span parameters = cipher->algorithm.parameters;
    uint8_t tag = parameters.size ? parameters.data[0] : 0;
    Mode mode = cipher_mode(cipher);
    if (mode == MODE_GCM && cipher->tag_in_content && tag == TAG_OCTET_STRING)
        return (Quirk){read_bare_nonce, &asn_DEF_BareGCMNonce};
    if (mode == MODE_GCM && tag == primitive_form(TAG_SEQUENCE))
        return (Quirk){read_smallstep_gcm, &asn_DEF_SmallstepGCMParameters};
    if (cipher->algorithm.id == OID_RC2_CBC &&
        conforms(&asn_DEF_RC2ParameterWithoutVersion, parameters))
        return (Quirk){read_rc2_without_version, &asn_DEF_RC2ParameterWithoutVersion};
    if (mode == MODE_STREAM)
        return (Quirk){read_rc4, &asn_DEF_RC4Parameter};
    return (Quirk){mode == MODE_ECB ? read_ecb : NULL, &asn_DEF_ECBParameter};
}

bool read_cipher_or_quirk(Checker *checker, CipherSpec *cipher, const AlgorithmId *id,
                          const Identifier *from) {
    state_cipher(cipher, id);
    Quirk quirk = quirk_of(cipher);
    if (!quirk.read)
        return read_stated_cipher(checker, cipher, from, SET_CIPHERS);
    Location place = place_in(&from->place, "parameters");
    place.type = quirk.type;
    return check_role(checker, &from->place, &cipher->algorithm, SET_CIPHERS) &&
           quirk.read(checker, cipher, &place, cipher->algorithm.parameters);
}
