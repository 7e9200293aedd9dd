/* The KDFs that make a KEK from a KEM's secret: KDF2 and KDF3 (RFC 5990), and HKDF (RFC 8619). */
#pragma once

#include "core/algorithm/cipher_spec.h"

typedef struct {
    AlgorithmId algorithm;
    AlgorithmId hash; /* absent for HKDF, whose OID names it */
    bool has_key_length;
    int64_t key_length;
} KemKdf;

/* hash is OID_UNKNOWN for HKDF. */
KemKdf kem_kdf(ObjectId id, ObjectId hash, size_t key_length);

/* Each returns whether the KDF is usable. The second reads RsaKemParameters, whose keyLength is
 * that of kek's key. */
bool read_kem_kdf(Checker *checker, KemKdf *kdf, const Identifier *from);
bool read_rsa_kem_parameters(Checker *checker, KemKdf *kdf, const Parameters *parameters,
                             CipherSpec *kek);

/* The second is id-kem-rsa with RsaKemParameters. */
AlgorithmIdentifier_t kem_kdf_identifier(Arena *arena, const KemKdf *kdf);
AlgorithmIdentifier_t kem_rsa_identifier(Arena *arena, const KemKdf *kdf);

void describe_kem_kdf(Printer *printer, const KemKdf *kdf);

/* Makes a key of the KDF's key_length, which must fit. */
MUST_USE bool kem_kdf_derive(Secret *key, const KemKdf *kdf, Span secret, Span info, Error *error);
