/* A checked public or private key, with the certificates that name it. */
#pragma once

#include "core/keys/certificate.h"
#include "core/keywrap/keywrap.h"

/* A private key that stays in a token, which does its operations. */
typedef struct TokenKey TokenKey;
struct TokenKey {
    bool has_raw_rsa;

    /* Stores as many bytes as the ciphertext has, which is the size of the modulus. */
    bool (*decrypt_raw)(const TokenKey *key, uint8_t *out, Span ciphertext, Error *error);

    /* Also removes the padding, which with no oaep is PKCS #1 v1.5. A wrong key is CMSENV_DENIED.
     */
    bool (*decrypt)(const TokenKey *key, Secret *cek, const Oaep *oaep, Span ciphertext,
                    Error *error);
    bool (*agree)(const TokenKey *key, Output shared, Span point, Error *error);
};

typedef struct Key {
    struct Key *next;
    ObjectId type;     /* OID_RSA, OID_EC (also for X25519 and X448), OID_DH, or one of ML-KEM */
    AlgorithmId label; /* as its file has it, such as id-rsa-kem with its parameters */
    RsaNumbers rsa;
    Rsa *private_rsa;
    Curve curve;
    DhGroup group;
    Span secret;       /* RSA's private exponent, a scalar, or an expanded ML-KEM key */
    Span public_bytes; /* as in a SubjectPublicKeyInfo, with a point uncompressed */
    Span id;           /* the hash of those (RFC 5280, 4.2.1.2) */
    X509 *certificates;
    Span encoded;          /* as it was read, unless a certificate held it */
    const TokenKey *token; /* or NULL; with one, the secret is only random bytes */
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

/* RFC 5990, 2.3. */
static inline bool key_is_for_kem_only(const Key *key) {
    return key->label.id == OID_RSA_KEM;
}

/* Whether a recipient's name is this key's. A lack of memory fails the arena. */
bool key_is_named(const Key *key, const KeyName *name, Arena *arena);

/* ---- Each type of key has a file of its own ---- */

/* Reads and checks what a SubjectPublicKeyInfo or PrivateKeyInfo holds, into a key that has its
 * label. Returns false after giving the reader a problem, or failing its arena. */
typedef bool KeyTypeReader(KeyReader *reader, Key *key, Span bytes, bool is_private);
KeyTypeReader rsa_key_read, ec_key_read, dh_key_read, ml_kem_key_read;

/* The RSA private operation, into as many bytes as the modulus has. The ciphertext may be shorter,
 * since some writers drop leading zeros. One that is out of range is CMSENV_DENIED. */
MUST_USE bool key_rsa_decrypt(uint8_t *out, const Key *key, Span ciphertext, EngineChoice engine,
                              Error *error);

/* In bits (NIST SP 800-57, part 1, table 2), for an RSA modulus or a Diffie-Hellman prime of about
 * this many bytes. */
unsigned rsa_strength(size_t size);

/* What two keys agree on. Its owner wipes it. */
typedef struct {
    uint8_t bytes[DH_MAX_SIZE];
    size_t size;
} SharedSecret;

/* Each combines a private key with another's public_bytes. If those are no valid key in the same
 * group, that is CMSENV_MALFORMED. */
MUST_USE bool ec_key_agree(SharedSecret *shared, const Key *own, Span peer, EngineChoice engine,
                           Error *error);
MUST_USE bool dh_key_agree(SharedSecret *shared, const Key *own, Span peer, Error *error);

/* Each makes a one-time private key in the peer's group, in the arena. */
MUST_USE bool ec_key_make(Key *key, const Key *peer, const Settings *settings, Arena *arena,
                          Error *error);
MUST_USE bool dh_key_make(Key *key, const Key *peer, const Settings *settings, Arena *arena,
                          Error *error);
