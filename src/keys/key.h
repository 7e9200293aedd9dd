/* A checked public or private key, with the certificates that name it. */
#pragma once

#include "algorithm/table.h"
#include "crypto/rsa.h"
#include "keys/certificate.h"

typedef struct Key {
    struct Key *next;
    ObjectId type;        /* OID_RSA or OID_EC */
    bool is_for_kem_only; /* it is labelled id-rsa-kem (RFC 5990, 2.3) */
    RsaNumbers rsa;
    Rsa *private_rsa;
    Curve curve;
    Span scalar;
    Span public_bytes; /* an RSAPublicKey, or an uncompressed point */
    Span id;           /* the hash of those (RFC 5280, 4.2.1.2) */
    X509 *certificates;
} Key;

/* Each returns a key in the arena, or NULL. An algorithm that is not supported is named. The first
 * takes a public or a private key. */
MUST_USE Key *key_read(const KeyItem *item, Arena *arena, Error *error);
MUST_USE Key *key_of_certificate(X509 *certificate, Arena *arena, Error *error);

/* Frees what the arena does not hold, for a key and those after it. */
void keys_free(Key *key);

static inline bool keys_are_a_pair(const Key *a, const Key *b) {
    return span_equal(a->public_bytes, b->public_bytes);
}

/* Whether a recipient's name is this key's. A lack of memory fails the arena. */
bool key_is_named(const Key *key, const KeyName *name, Arena *arena);

/* The RSA private operation, into as many bytes as the modulus has. The ciphertext may be shorter,
 * since some writers drop leading zeros. One that is out of range is CMSENV_DENIED. */
MUST_USE bool key_rsa_decrypt(uint8_t *out, const Key *key, Span ciphertext, Error *error);

/* In bits (NIST SP 800-57, part 1, table 2), for a modulus of about this many bytes. */
unsigned rsa_strength(size_t size);
