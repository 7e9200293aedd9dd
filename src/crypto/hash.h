/* Hashes, HMAC, and the key derivations that are made of them. */
#pragma once

#include "crypto/primitives.h"

enum { HASH_MAX = 64 };

size_t hash_size(HashKind hash);

/* Hashes the concatenation of count parts into hash_size() bytes. */
MUST_USE bool hash_parts(uint8_t *out, HashKind hash, const Span *parts, size_t count,
                         Error *error);

typedef struct Hmac Hmac;

/* Returns NULL on failure. */
MUST_USE Hmac *hmac_new(HashKind hash, Span key, Error *error);
MUST_USE bool hmac_add(Hmac *hmac, Span bytes, Error *error);
MUST_USE bool hmac_finish(Hmac *hmac, uint8_t *out, Error *error);
void hmac_free(Hmac *hmac);

typedef enum {
    KDF_MGF1, /* H(secret, counter from 0): RFC 8017, B.2.1 */
    KDF_2,    /* H(secret, counter from 1, info): RFC 5990, B.2.1; also that of ANSI X9.63 */
    KDF_3,    /* H(counter from 1, secret, info): RFC 5990, B.2.1 */
    KDF_HKDF, /* RFC 5869 */
} KdfKind;

typedef struct {
    KdfKind kind;
    HashKind hash;
    Span salt; /* of HKDF */
} Kdf;

MUST_USE bool kdf_derive(Output out, Kdf kdf, Span secret, Span info, Error *error);
