/* The KDF and key wrap of RSA-KEM, as the parameters of id-rsa-kem state them (RFC 5990, B.2). The
 * same identifier is in a recipient, in a public key, and in an SMIMECapability (2.4). */
#pragma once

#include "core/algorithm/kem_kdf.h"

typedef struct {
    KemKdf kdf;
    CipherSpec wrap;
    bool wrap_is_usable;
} RsaKemAlgorithms;

/* Fills in what it can, and returns whether both are usable. */
bool read_rsa_kem_algorithms(Checker *checker, RsaKemAlgorithms *algorithms,
                             const Identifier *from);

AlgorithmIdentifier_t rsa_kem_identifier(Arena *arena, const RsaKemAlgorithms *algorithms);

void describe_rsa_kem_algorithms(Printer *printer, const RsaKemAlgorithms *algorithms);
