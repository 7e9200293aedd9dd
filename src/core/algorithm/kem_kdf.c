/* The KDFs that make a KEK from a KEM's secret: KDF2 and KDF3 (RFC 5990), and HKDF (RFC 8619). */
#include "core/algorithm/algorithm.h"

KemKdf kem_kdf(ObjectId id, ObjectId hash, size_t key_length) {
    return (KemKdf){algorithm_id(id), algorithm_id(hash), true, (int64_t)key_length};
}

bool read_kem_kdf(Checker *checker, KemKdf *kdf, const Identifier *from) {
    Parameters hash;
    return read_identifier(checker, &kdf->algorithm, &hash, from, SET_KEM_KDFS) &&
           (!hash.value || read_inner_identifier(checker, &kdf->hash, &hash, SET_HASHES));
}

bool read_rsa_kem_parameters(Checker *checker, KemKdf *kdf, const Parameters *parameters,
                             CipherSpec *kek) {
    const RsaKemParameters_t *value = parameters->value;
    Identifier function =
        identifier_in(&parameters->place, "keyDerivationFunction", &value->keyDerivationFunction);
    Location length = place_in(&parameters->place, "keyLength");
    kdf->has_key_length = true;
    kdf->key_length = integer_value(&value->keyLength);
    bool ok = read_kem_kdf(checker, kdf, &function);
    return settle_kek_size(checker, &length, kek, kdf->key_length) && ok;
}

AlgorithmIdentifier_t kem_kdf_identifier(Arena *arena, const KemKdf *kdf) {
    AlgorithmIdentifier_t hash = identifier_for(arena, kdf->hash);
    return kdf->hash.id ? identifier_with(arena, kdf->algorithm.id, &hash, SYNTAX_1988)
                        : identifier_for(arena, kdf->algorithm);
}

AlgorithmIdentifier_t kem_rsa_identifier(Arena *arena, const KemKdf *kdf) {
    RsaKemParameters_t value = {kem_kdf_identifier(arena, kdf), integer_of(arena, kdf->key_length)};
    return identifier_with(arena, OID_KEM_RSA, &value, SYNTAX_1988);
}

void describe_kem_kdf(Printer *printer, const KemKdf *kdf) {
    print_algorithm(printer, "kdf", kdf->algorithm);
    print_algorithm(printer, "kdf_hash", kdf->hash);
    if (kdf->has_key_length)
        print_number(printer, "key_length", kdf->key_length);
}

bool kem_kdf_derive(Secret *key, const KemKdf *kdf, KemMistake mistake, Span secret, Span info,
                    Error *error) {
    const Algorithm *row = algorithm(kdf->algorithm.id);
    Kdf function = {row->kdf, row->hash ? row->hash : algorithm(kdf->hash.id)->hash};
    function.counts_from_0 = mistake == COUNTER_FROM_0;
    if (mistake == OTHER_KDF && function.kind != KDF_HKDF)
        function.kind = function.kind == KDF_3 ? KDF_2 : KDF_3;
    key->size = (size_t)kdf->key_length;
    return kdf_derive((Output){key->bytes, key->size}, function, secret, info, error);
}
