/* Builds AlgorithmIdentifiers for the encoder, in an arena. Parameters that the model already has
 * as bytes are used as they are. */
#pragma once

#include "codec/asn1.h"
#include "codec/model.h"

/* Returns a copy of size bytes in the arena, or NULL. */
void *boxed(Arena *arena, const void *value, size_t size);

AlgorithmIdentifier_t identifier_for(Arena *arena, AlgorithmId id);

/* An identifier whose parameters are a value of the type that its object gives. */
AlgorithmIdentifier_t identifier_with(Arena *arena, AlgorithmId id, const void *parameters);

AlgorithmIdentifier_t cipher_identifier(Arena *arena, const CipherSpec *cipher);
AlgorithmIdentifier_t kdf_identifier(Arena *arena, const KdfSpec *kdf);
AlgorithmIdentifier_t oaep_identifier(Arena *arena, AlgorithmId id, const OaepSpec *oaep);

/* id-kem-rsa with RsaKemParameters. */
AlgorithmIdentifier_t kem_rsa_identifier(Arena *arena, const KdfSpec *kdf);
