#include "codec/read_algorithm.h"
#include "support.h"

static const void *decode(Arena *arena, Type *type, Span bytes) {
    return conforms(type, bytes) ? asn1_decode(arena, type, bytes, false) : NULL;
}

static bool encode_alike(Arena *arena, Type *old, Type *new, Span bytes) {
    const void *left = decode(arena, old, bytes), *right = decode(arena, new, bytes);
    /* Only the 1997 module has PKCS #5's other source of salt. */
    if (!left && new == pbkdf2_1997 &&
        span_starts_with(value_contents(bytes), SPAN_LITERAL("\x30")))
        return true;
    return left && right ? span_equal(asn1_encode(arena, old, left), asn1_encode(arena, new, right))
                         : !left && !right;
}

static bool parameters_agree(Arena *arena, const AlgorithmIdentifier_t *identifier) {
    AlgorithmId id = identifier_id(identifier);
    if (id.id == OID_PBKDF2)
        return encode_alike(arena, &asn_DEF_PBKDF2_params, pbkdf2_1997, id.parameters);
    return id.id != OID_PWRI_KEK ||
           encode_alike(arena, &asn_DEF_AlgorithmIdentifier, kek_cipher_1997, id.parameters);
}

bool codecs_agree(Span info, bool *decoded) {
    Arena arena = {0};
    Buffer regular = {0};
    value_add_regular(&regular, info);
    if (regular.data[0] == TAG_FIELD + 3)
        regular.data[0] = TAG_SEQUENCE;
    Span bytes = arena_adopt(&arena, &regular);
    const PasswordRecipientInfo_t *value = decode(&arena, &asn_DEF_PasswordRecipientInfo, bytes);
    *decoded = value != NULL;
    bool agree = encode_alike(&arena, &asn_DEF_PasswordRecipientInfo, pwri_1997, bytes);
    if (value)
        agree = agree && parameters_agree(&arena, &value->keyEncryptionAlgorithm) &&
                (!value->keyDerivationAlgorithm ||
                 parameters_agree(&arena, value->keyDerivationAlgorithm));
    arena_free(&arena);
    return agree;
}
