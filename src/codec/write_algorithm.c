#include "codec/write_algorithm.h"

#include "ber/header.h"
#include "object_table.h"

void *boxed(Arena *arena, const void *value, size_t size) {
    return (void *)arena_copy(arena, span_of(value, size)).data;
}

AlgorithmIdentifier_t identifier_for(Arena *arena, AlgorithmId id) {
    AlgorithmIdentifier_t value = {.algorithm = AS(OBJECT_IDENTIFIER_t, id.oid)};
    if (id.parameters.size)
        value.parameters = boxed(arena, &AS(ANY_t, id.parameters), sizeof(ANY_t));
    return value;
}

AlgorithmIdentifier_t identifier_with(Arena *arena, AlgorithmId id, const void *parameters) {
    if (id.parameters.size == 0)
        id.parameters = asn1_encode(arena, object_table[id.id].parameters, parameters);
    return identifier_for(arena, id);
}

AlgorithmIdentifier_t cipher_identifier(Arena *arena, const CipherSpec *cipher) {
    AlgorithmId id = cipher->algorithm;
    const Type *type = object_table[id.id].parameters;
    OCTET_STRING_t iv = AS(OCTET_STRING_t, cipher->iv);
    if (cipher->tag_in_content && id.parameters.size == 0)
        id.parameters = asn1_encode(arena, &asn_DEF_CBCParameter, &iv);
    if (!type || id.parameters.size || cipher->as_sent)
        return identifier_for(arena, id);
    if (type == &asn_DEF_CBCParameter)
        return identifier_with(arena, id, &iv);
    if (type == &asn_DEF_GCMParameters) {
        INTEGER_t length = integer_of(arena, cipher->tag_size);
        return identifier_with(arena, id,
                               &(GCMParameters_t){iv, cipher->tag_size ? &length : NULL});
    }
    if (type == &asn_DEF_NullParameter)
        return identifier_with(arena, id, &(NullParameter_t){0});
    INTEGER_t key_bits = integer_of(arena, (int64_t)cipher->key_size * 8);
    if (type == &asn_DEF_CAST5Parameter)
        return identifier_with(
            arena, id, &(CAST5Parameter_t){CAST5Parameter_PR_params, {.params = {&iv, key_bits}}});
    if (type == &asn_DEF_RC2SizedParameter)
        return identifier_with(
            arena, id,
            &(RC2SizedParameter_t){key_bits, integer_of(arena, cipher->effective_bits), iv});
    INTEGER_t version = integer_of(arena, rc2_version_of_bits(cipher->effective_bits));
    if (type == &asn_DEF_RC2wrapParameter)
        return identifier_with(arena, id, &version);
    return identifier_with(
        arena, id, &(RC2_CBCParameter_t){RC2_CBCParameter_PR_params, {.params = {version, iv}}});
}

AlgorithmIdentifier_t kdf_identifier(Arena *arena, const KdfSpec *kdf) {
    AlgorithmIdentifier_t hash = identifier_for(arena, kdf->hash);
    OCTET_STRING_t salt = AS(OCTET_STRING_t, kdf->salt);
    INTEGER_t cost = integer_of(arena, kdf->cost), length = integer_of(arena, kdf->key_length);
    INTEGER_t *stated_length = kdf->has_key_length ? &length : NULL;
    switch (kdf->algorithm.id) {
    case OID_PBKDF2:
        return identifier_with(
            arena, kdf->algorithm,
            &(PBKDF2_params_t){salt, cost, stated_length, kdf->hash.oid.size ? &hash : NULL});
    case OID_SCRYPT:
        return identifier_with(arena, kdf->algorithm,
                               &(Scrypt_params_t){salt, cost, integer_of(arena, kdf->block_size),
                                                  integer_of(arena, kdf->parallelism),
                                                  stated_length});
    case OID_KDF2:
    case OID_KDF3:
        return identifier_with(arena, kdf->algorithm, &hash);
    default:
        return identifier_for(arena, kdf->algorithm);
    }
}

AlgorithmIdentifier_t oaep_identifier(Arena *arena, AlgorithmId id, const OaepSpec *oaep) {
    AlgorithmIdentifier_t hash = identifier_for(arena, oaep->hash);
    AlgorithmIdentifier_t mask_hash = identifier_for(arena, oaep->mask_hash), mask, label;
    RSAES_OAEP_params_t value = {.hashFunc = oaep->hash.oid.size ? &hash : NULL};
    if (oaep->mask_hash.oid.size) {
        mask = identifier_with(arena, algorithm_id(OID_MGF1), &mask_hash);
        value.maskGenFunc = &mask;
    }
    if (oaep->label.size) {
        label =
            identifier_with(arena, algorithm_id(OID_P_SPECIFIED), &AS(OAEPLabel_t, oaep->label));
        value.pSourceFunc = &label;
    }
    return identifier_with(arena, id, &value);
}

AlgorithmIdentifier_t kem_rsa_identifier(Arena *arena, const KdfSpec *kdf) {
    return identifier_with(
        arena, algorithm_id(OID_KEM_RSA),
        &(RsaKemParameters_t){kdf_identifier(arena, kdf), integer_of(arena, kdf->key_length)});
}
