/* The KDF and key wrap of RSA-KEM, as the parameters of id-rsa-kem state them (RFC 5990, B.2). The
 * same identifier is in a recipient, in a public key, and in an SMIMECapability (2.4). */
#include "core/algorithm/algorithm.h"

bool read_rsa_kem_algorithms(Checker *checker, RsaKemAlgorithms *algorithms,
                             const Identifier *from) {
    AlgorithmId id;
    Parameters hybrid, parameters;
    if (!read_identifier(checker, &id, &hybrid, from, SET_KEY_TRANSPORTS))
        return false;
    const GenericHybridParameters_t *value = hybrid.value;
    Identifier kem = identifier_in(&hybrid.place, "kem", &value->kem);
    Identifier dem = identifier_in(&hybrid.place, "dem", &value->dem);
    /* The wrap comes first, because it says how long a key the KDF must make. */
    algorithms->wrap_is_usable = read_cipher(checker, &algorithms->wrap, &dem, SET_KEY_WRAPS);
    if (!read_identifier(checker, &id, &parameters, &kem, SET_KEM_ALGORITHMS))
        return false;
    if (!parameters.value)
        flag(checker, RULE_PARAMETER_TYPE, &parameters.place, "RsaKemParameters are missing");
    return parameters.value &&
           read_rsa_kem_parameters(checker, &algorithms->kdf, &parameters, &algorithms->wrap) &&
           algorithms->wrap_is_usable;
}

AlgorithmIdentifier_t rsa_kem_identifier(Arena *arena, const RsaKemAlgorithms *algorithms) {
    GenericHybridParameters_t hybrid = {kem_rsa_identifier(arena, &algorithms->kdf),
                                        cipher_identifier(arena, &algorithms->wrap, SYNTAX_1988)};
    return identifier_with(arena, OID_RSA_KEM, &hybrid, SYNTAX_1988);
}

void describe_rsa_kem_algorithms(Printer *printer, const RsaKemAlgorithms *algorithms) {
    print_algorithm(printer, "algorithm", algorithm_id(OID_RSA_KEM));
    print_oid(printer, "algorithm_oid", algorithm_id(OID_RSA_KEM));
    describe_kem_kdf(printer, &algorithms->kdf);
    describe_cipher(printer, "kek_cipher", &algorithms->wrap);
}
