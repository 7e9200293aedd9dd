/* The parts of an envelope as plain values. Reading fills them, and writing encodes them. Their
 * spans point into an arena. */
#pragma once

#include "codec/algorithm.h"

/* A content cipher, a KEK cipher or a key wrap. */
typedef struct {
    AlgorithmId algorithm;
    Span iv;                 /* or nonce */
    size_t key_size;         /* the one to make or derive */
    KeySizes sizes;          /* those to accept */
    unsigned effective_bits; /* of RC2 */
    int64_t tag_size;        /* of GCM; 0 to leave it unstated */
    bool tag_in_content;     /* the form of PKI.js */
    bool as_sent;            /* algorithm has the parameters to write, even if it has none */
} CipherSpec;

typedef struct {
    AlgorithmId algorithm;
    AlgorithmId hash; /* PBKDF2's prf, or the hash of KDF2 and KDF3 */
    Span salt;
    int64_t cost;                    /* PBKDF2's iterationCount, or scrypt's N */
    int64_t block_size, parallelism; /* scrypt's r and p */
    bool has_key_length;
    int64_t key_length;
} KdfSpec;

typedef struct {
    AlgorithmId hash, mask_hash; /* absent for SHA-1 */
    Span label;
} OaepSpec;

/* Names a key by its identifier, by its certificate, or by both. */
typedef struct {
    Span issuer; /* an encoded Name */
    Span serial;
    Span key_id; /* data is NULL if there is none */
} KeyName;

typedef struct {
    KeyName name;
    Span encrypted_key;
} KeySlot;

/* The first five are RecipientInfo's tag numbers. */
typedef enum { KTRI, KARI, KEKRI, PWRI, ORI, KEMRI, UNKNOWN_RECIPIENT } RecipientKind;

typedef struct {
    RecipientKind kind;
    bool has_version;
    int64_t version;
    AlgorithmId scheme; /* keyEncryptionAlgorithm; or the kem; or the oriType */
    KdfSpec kdf;        /* makes the KEK, from a password or a shared secret */
    KdfSpec secret_kdf; /* KEMRI: makes the shared secret from z */
    CipherSpec wrap;
    OaepSpec oaep;
    Span ukm; /* data is NULL if there is none */
    Span kem_ciphertext;
    Span originator_point;
    AlgorithmId curve; /* of that point, if it is stated */
    KeySlot *slots;    /* one, or for key agreement any number */
    size_t slot_count;
} Recipient;

/* A cipher with its usual key size and no IV yet. */
CipherSpec cipher_spec(ObjectId id);

static inline bool cipher_is_authenticated(const CipherSpec *cipher) {
    return object_in(cipher->algorithm.id, SET_AUTHENTICATED_CIPHERS);
}

/* How many bytes at the end of the content are its tag. A bare nonce comes with a whole one. */
static inline size_t trailing_tag_size(const CipherSpec *cipher) {
    if (!cipher->tag_in_content)
        return 0;
    return cipher->tag_size ? (size_t)cipher->tag_size : GCM_TAG_MAX;
}

static inline size_t cipher_spec_block_size(const CipherSpec *cipher) {
    return cipher_block_size(algorithm(cipher->algorithm.id)->cipher);
}

CipherKey cipher_spec_key(const CipherSpec *cipher, Span bytes);

/* In bits (NIST SP 800-57, part 1); 0 for a cipher that is only named. */
unsigned cipher_strength(const CipherSpec *cipher);

/* The hash of an identifier that is absent for SHA-1. */
static inline HashKind hash_or_sha1(const AlgorithmId *hash) {
    return hash->oid.size ? algorithm(hash->id)->hash : HASH_SHA1;
}

/* The KDF of a KEM recipient. */
Kdf kdf_of_spec(const KdfSpec *kdf);

/* The version that RFC 5652, 6.2, gives a recipient. */
int64_t recipient_version(const Recipient *recipient);

/* RFC 2268, section 6. The first returns 0 for a version that stands for no size. */
unsigned rc2_bits_of_version(int64_t version);
int64_t rc2_version_of_bits(unsigned bits);
