/* Hashes, HMAC, and the key derivations that are made of them. */
#pragma once

#include "core/crypto/libraries.h"
#include "core/crypto/primitives.h"

enum { HASH_MAX = 64, HASH_BLOCK_MAX = 144 };

size_t hash_size(HashKind hash);
size_t hash_block_size(HashKind hash);

/* The optional library that a hash comes from, if any. */
Library hash_library(HashKind hash);

/* Hashes the concatenation of count parts into hash_size() bytes. */
MUST_USE bool hash_parts(uint8_t *out, HashKind hash, const Span *parts, size_t count,
                         Error *error);

/* Each returns NULL on failure. With no key, the first makes a plain hash. */
MUST_USE Digest *digest_new(HashKind hash, const Span *hmac_key, EngineChoice choice, Error *error);
MUST_USE Digest *hmac_new(HashKind hash, Span key, Error *error);

MUST_USE bool digest_add(Digest *digest, Span bytes, Error *error);

/* Stores hash_size() bytes, and starts again. */
MUST_USE bool digest_finish(Digest *digest, uint8_t *out, Error *error);
void digest_free(Digest *digest);

MUST_USE bool kdf_derive(Output out, Kdf kdf, Span secret, Span info, Error *error);
