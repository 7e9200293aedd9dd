/* The SMIMECapability by which the holder of a key announces RSA-KEM's KDF and key wrap (RFC 5990,
 * 2.4; RFC 9690). */
#include "core/recipient/recipient.h"

#include "core/recipient/kinds.h"

bool capability_write(Buffer *out, const char *kdf_name, const char *wrap_name, Error *error) {
    RecipientOption kdf, wrap;
    if (!recipient_option_parse(&kdf, OPTION_KEM_KDF, kdf_name, NULL, error) ||
        !recipient_option_parse(&wrap, OPTION_WRAP, wrap_name, NULL, error))
        return false;
    if (!object_in(kdf.id, SET_KDF_ALGORITHMS))
        return FAIL(error, CMSENV_USAGE, "RFC 5990 has no HKDF");
    RsaKemAlgorithms algorithms = {kem_kdf(kdf.id, kdf.hash, wrap.cipher.key_size), wrap.cipher};
    /* Capabilities are compared as bytes, and B.4 gives the Triple-DES wrap no NULL. */
    algorithms.wrap.as_sent = true;
    Arena arena = {0};
    AlgorithmIdentifier_t capability = rsa_kem_identifier(&arena, &algorithms);
    buffer_add(out, asn1_encode(&arena, &asn_DEF_AlgorithmIdentifier, &capability));
    bool ok = arena_check(&arena, error);
    arena_free(&arena);
    return ok;
}

/* Takes an id-rsa-kem identifier's algorithms if they can be written, and can wrap this CEK. */
static bool take(RsaKemAlgorithms *out, AlgorithmId announced, const WrapContext *context) {
    Error problem;
    error_clear(&problem);
    Checker checker = {context->arena, context->settings, &problem};
    AlgorithmIdentifier_t value = identifier_for(context->arena, announced);
    RsaKemAlgorithms read = {0};
    if (!read_rsa_kem_algorithms(&checker, &read, &(Identifier){&value}) ||
        !object_in(read.kdf.algorithm.id, SET_KDF_ALGORITHMS) ||
        !object_in(read.wrap.algorithm.id, SET_DEM_ALGORITHMS))
        return false;
    bool is_des3 = context->content ? context->content->algorithm.id == OID_DES3_CBC
                                    : context->cek.size == algorithm(OID_DES3_CBC)->key_size;
    if (read.wrap.algorithm.id == OID_TDES_WRAP &&
        !(is_des3 && cipher_implies_key_size(&read.wrap)))
        return false;
    out->wrap = cipher_spec(read.wrap.algorithm.id);
    out->kdf = kem_kdf(read.kdf.algorithm.id, read.kdf.hash.id, 0);
    return true;
}

/* The key's own parameters come first, and then the certificate's capabilities in their order of
 * preference. Returns false if some are announced, and none can be used. */
static bool take_announced(RsaKemAlgorithms *out, const WrapContext *context) {
    const Key *key = context->key->material.keys;
    bool has_any = key_is_for_kem_only(key) && key->label.parameters.size &&
                   !span_equal(key->label.parameters, ENCODED_NULL);
    if (has_any && take(out, key->label, context))
        return true;
    Span rest = key->certificates ? key->certificates->capabilities : NO_SPAN;
    for (Value item; value_take(&item, &rest);) {
        AlgorithmId id = identifier_id_of_bytes(item.whole);
        has_any |= id.id == OID_RSA_KEM;
        if (id.id == OID_RSA_KEM && take(out, id, context))
            return true;
    }
    return !has_any;
}

RsaKemAlgorithms choose_rsa_kem_algorithms(const WrapContext *context) {
    const RecipientOption *kdf = chosen(context->key, OPTION_KEM_KDF);
    const RecipientOption *wrap = chosen(context->key, OPTION_WRAP);
    RsaKemAlgorithms algorithms = {kem_kdf(OID_KDF3, OID_SHA256, 0), choose_wrap(context)};
    if (!(kdf && wrap) && !take_announced(&algorithms, context))
        notice_add(context->notice,
                   "a certificate announces RSA-KEM algorithms that cannot be used "
                   "for this CEK, so they are passed over");
    if (wrap)
        algorithms.wrap = wrap->cipher;
    if (kdf)
        algorithms.kdf = kem_kdf(kdf->id, kdf->hash, 0);
    algorithms.kdf.key_length = (int64_t)algorithms.wrap.key_size;
    return algorithms;
}
