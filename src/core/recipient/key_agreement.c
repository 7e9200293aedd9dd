/* How two keys agree on a KEK: ECDH (RFC 5753, RFC 8418) and Diffie-Hellman (RFC 2631). The sender
 * has a one-time key, which the recipient's is combined with. A KDF turns the result into the KEK.
 */
#include "core/recipient/kinds.h"

static bool is_dh(const Agreement *agreement) {
    return agreement->scheme.id == OID_ESDH;
}

void agreement_read_originator(Agreement *agreement, Checker *checker, const Location *place,
                               const OriginatorPublicKey_t *originator) {
    AlgorithmId type = identifier_id(&originator->algorithm);
    bool is_montgomery_key = type.id == OID_X25519 || type.id == OID_X448;
    bool is_ec = is_montgomery_key || type.id == OID_EC || type.id == OID_EC_DH_ONLY;
    agreement->originator_key = BYTES_OF(originator->publicKey);
    if (is_dh(agreement) ? type.id != OID_DH : !is_ec) {
        flag(checker, RULE_UNSUPPORTED, place, "an originator's key of type %s is not supported",
             algorithm_label(&type).text);
    } else if (is_montgomery_key) {
        size_t due = coordinate_size(algorithm(type.id)->curve);
        agreement->curve = type;
        if (agreement->originator_key.size != due)
            flag(checker, RULE_ORIGINATOR_KEY, place, "the key has %zu bytes, and %s needs %zu",
                 agreement->originator_key.size, algorithm(type.id)->name, due);
    } else if (is_ec && conforms(&asn_DEF_OBJECT_IDENTIFIER, type.parameters)) {
        agreement->curve = algorithm_of_oid(value_contents(type.parameters));
        check_role(checker, place, &agreement->curve, SET_CURVES);
    }
}

unsigned agreement_strength(const Agreement *agreement) {
    Span key = agreement->originator_key;
    if (is_dh(agreement))
        return rsa_strength(key.size);
    if (is_montgomery(algorithm(agreement->curve.id)->curve))
        return (unsigned)key.size * 4;
    /* Half the size of the curve, going by a point in either form. */
    size_t size = key.size && key.data[0] == 4 ? key.size / 2 : key.size;
    return size > 49 ? 256 : (size > 33 ? 192 : 128);
}

bool agreement_fits(const Agreement *agreement, const Key *key) {
    Curve stated = algorithm(agreement->curve.id)->curve;
    size_t size = coordinate_size(key->curve), point = agreement->originator_key.size;
    if (is_dh(agreement))
        return key->type == OID_DH;
    if (is_montgomery(stated) || is_montgomery(key->curve))
        return stated == key->curve;
    return size && (point == 1 + size || point == 1 + 2 * size);
}

/* RFC 2631, 2.1.2. Each block's counter is inside the encoded OtherInfo. */
static bool x942_kdf(KekForms *forms, const Agreement *agreement, Span shared, OCTET_STRING_t bits,
                     Arena *arena, Error *error) {
    Secret *kek = kek_forms_add(forms, NULL);
    kek->size = agreement->wrap.key_size;
    bool ok = true;
    for (size_t done = 0, block = hash_size(HASH_SHA1); ok && done < kek->size; done += block) {
        const uint8_t counter[] = {0, 0, 0, (uint8_t)(1 + done / block)};
        OtherInfo_t other = {{AS(OBJECT_IDENTIFIER_t, agreement->wrap.algorithm.oid),
                              AS(OCTET_STRING_t, span_of(counter, sizeof counter))},
                             optional_octets(arena, agreement->ukm),
                             bits};
        const Span parts[] = {shared, asn1_encode(arena, &asn_DEF_OtherInfo, &other)};
        ok = arena_check(arena, error) &&
             hash_parts(kek->bytes + done, HASH_SHA1, parts, COUNT_OF(parts), error);
    }
    return ok;
}

/* RFC 5753, 7.2, and RFC 8418, 2.2, where the ukm is also the salt. Writers depart from these in
 * two ways, each with a bit of its own. */
static bool ecdh_kdf(KekForms *forms, const Agreement *agreement, Span shared, OCTET_STRING_t bits,
                     Arena *arena, Error *error) {
    enum { OTHER_NULL = 1, NO_SALT = 2 };
    static const char *const departures[MOST_KEK_FORMS] = {
        NULL,
        "the key wrap has NULL parameters in the message or in the KDF's input, but not in both",
        "the sender gave HKDF no salt, as Bouncy Castle does; RFC 8418, 2.2 has the ukm there",
        "the sender gave HKDF no salt, and the key wrap has NULL parameters in only one place"};
    const Algorithm *scheme = algorithm(agreement->scheme.id);
    AlgorithmIdentifier_t wrap = cipher_identifier(arena, &agreement->wrap, SYNTAX_1988);
    AlgorithmId toggled = identifier_id(&wrap);
    bool may_toggle = !toggled.parameters.size || span_equal(toggled.parameters, ENCODED_NULL);
    bool has_salt = scheme->kdf == KDF_HKDF && agreement->ukm.size, ok = true;
    toggled.parameters = toggled.parameters.size ? NO_SPAN : ENCODED_NULL;
    for (unsigned form = 0; ok && form < MOST_KEK_FORMS; form++) {
        if ((form & OTHER_NULL && !may_toggle) || (form & NO_SALT && !has_salt))
            continue;
        ECC_CMS_SharedInfo_t value = {form & OTHER_NULL ? identifier_for(arena, toggled) : wrap,
                                      optional_octets(arena, agreement->ukm), bits};
        Span info = asn1_encode(arena, &asn_DEF_ECC_CMS_SharedInfo, &value);
        Kdf kdf = {scheme->kdf == KDF_HKDF ? KDF_HKDF : KDF_2, scheme->hash,
                   form & NO_SALT ? NO_SPAN : agreement->ukm};
        Secret *kek = kek_forms_add(forms, departures[form]);
        kek->size = agreement->wrap.key_size;
        ok = arena_check(arena, error) &&
             kdf_derive((Output){kek->bytes, kek->size}, kdf, shared, info, error);
    }
    return ok;
}

bool agreement_derive_keks(KekForms *forms, const Agreement *agreement, const Key *own, Span peer,
                           EngineChoice engine, Error *error) {
    SharedSecret shared;
    Arena arena = {0};
    size_t size = agreement->wrap.key_size;
    const uint8_t bits[] = {0, 0, (uint8_t)(size >> 5), (uint8_t)(size << 3)};
    bool ok = (is_dh(agreement) ? dh_key_agree(&shared, own, peer, error)
                                : ec_key_agree(&shared, own, peer, engine, error)) &&
              (is_dh(agreement) ? x942_kdf : ecdh_kdf)(
                  forms, agreement, span_of(shared.bytes, shared.size),
                  AS(OCTET_STRING_t, span_of(bits, sizeof bits)), &arena, error);
    wipe(&shared, sizeof shared);
    arena_free(&arena);
    return ok;
}
