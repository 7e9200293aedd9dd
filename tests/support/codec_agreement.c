/* Holds the 1997 codec against the 1988 one. */
#include "core/algorithm/identifier.h"
#include "support.h"

/* The encoder edits integers in place, so each codec gets a copy. */
static const void *decode(Arena *arena, Type *type, Span bytes) {
    return conforms(type, bytes) ? asn1_decode(arena, type, arena_copy(arena, bytes), false) : NULL;
}

static bool encode_alike(Arena *arena, Type *old, Type *new, Span bytes) {
    const void *left = decode(arena, old, bytes), *right = decode(arena, new, bytes);
    /* Only the 1997 module has PKCS #5's other source of salt. */
    if (!left && new == &asn_DEF_PBKDF2_params_97 &&
        span_starts_with(value_contents(bytes), SPAN_LITERAL("\x30")))
        return true;
    return left && right ? span_equal(asn1_encode(arena, old, left), asn1_encode(arena, new, right))
                         : !left && !right;
}

static bool parameters_agree(Arena *arena, const AlgorithmIdentifier_t *identifier) {
    AlgorithmId id = identifier_id(identifier);
    Type *old = parameter_type(id.id, SYNTAX_1988), *new = parameter_type(id.id, SYNTAX_1997);
    return old == new || encode_alike(arena, old, new, id.parameters);
}

bool codecs_agree(Span info, bool *decoded) {
    Arena arena = {0};
    Span bytes = regular_form(&arena, info);
    if (bytes.data[0] == TAG_FIELD + 3)
        *(uint8_t *)bytes.data = TAG_SEQUENCE;
    const PasswordRecipientInfo_t *value = decode(&arena, &asn_DEF_PasswordRecipientInfo, bytes);
    *decoded = value != NULL;
    bool agree = encode_alike(&arena, &asn_DEF_PasswordRecipientInfo,
                              &asn_DEF_PasswordRecipientInfo_97, bytes);
    if (value)
        agree = agree && parameters_agree(&arena, &value->keyEncryptionAlgorithm) &&
                (!value->keyDerivationAlgorithm ||
                 parameters_agree(&arena, value->keyDerivationAlgorithm));
    arena_free(&arena);
    return agree;
}
