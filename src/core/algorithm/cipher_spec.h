/* A cipher or key wrap together with its parameters. */
#pragma once

#include "core/algorithm/identifier.h"

/* How the content's keys come from the CEK, where that is not the cipher's key itself. */
typedef struct {
    AlgorithmId algorithm; /* id-alg-cek-hkdf-sha256 (RFC 9709), or authEnc (RFC 6476) */
    Span identifier;      /* the encoded AlgorithmIdentifier that the key, or the MAC, depends on */
    AlgorithmId prf, mac; /* of authEnc */
} CekDerivation;

typedef struct {
    AlgorithmId algorithm;
    Span iv;                 /* or nonce */
    size_t key_size;         /* the one to make or derive */
    KeySizes sizes;          /* those to accept */
    unsigned effective_bits; /* of RC2; 0 for all of the key */
    unsigned rounds;         /* of RC5 */
    Span key_salt;           /* of RC4: it follows the CEK in the key */
    int64_t tag_size;        /* 0 to leave it unstated */
    bool tag_in_content;     /* the form of PKI.js */
    bool iv_in_content;      /* as its first block (RFC 3058, 2) */
    bool as_sent;            /* algorithm has the parameters to write, even if it has none */
    const CekDerivation *derivation; /* or NULL */
} CipherSpec;

/* A cipher with its usual key size and no IV yet. */
static inline CipherSpec cipher_spec(ObjectId id) {
    enum { RC5_ROUNDS = 16 };
    const Algorithm *row = algorithm(id);
    KeySizes only = {row->key_size, row->key_size, 1};
    return (CipherSpec){.algorithm = algorithm_id(id),
                        .key_size = row->key_size,
                        .sizes = row->sizes.max ? row->sizes : only,
                        .rounds = row->cipher == CIPHER_RC5 ? RC5_ROUNDS : 0};
}

/* Finds a cipher among sets by its name, which for RC2 and CAST-128 may hold sizes in bits:
 * "rc2-40-cbc", or "rc2-128-64-cbc" for a 128-bit key of which 64 are effective. */
MUST_USE bool parse_cipher(CipherSpec *cipher, const Option *option, ObjectSets sets);

/* Checks that a cipher may be written, and that its library is present. */
MUST_USE bool check_writable(const CipherSpec *cipher, bool allow_legacy, Error *error);

static inline Mode cipher_mode(const CipherSpec *cipher) {
    return algorithm(cipher->algorithm.id)->mode;
}

static inline bool cipher_is_aead(const CipherSpec *cipher) {
    return cipher_mode(cipher) >= MODE_GCM;
}

static inline bool cipher_is_padded(const CipherSpec *cipher) {
    return cipher_mode(cipher) <= MODE_ECB;
}

/* The hash of authEnc's HMAC, or HASH_NONE. */
static inline HashKind cipher_mac_hash(const CipherSpec *cipher) {
    return cipher->derivation ? algorithm(cipher->derivation->mac.id)->hash : HASH_NONE;
}

static inline bool cipher_is_authenticated(const CipherSpec *cipher) {
    return object_in(cipher->algorithm.id, SET_AUTHENTICATED_CIPHERS) || cipher_mac_hash(cipher);
}

/* The size of a new IV or nonce. */
size_t cipher_iv_size(const CipherSpec *cipher);

/* The size of a CEK that the cipher takes. */
static inline size_t usual_cek_size(const CipherSpec *cipher) {
    return mask_size_fits(cipher->sizes, cipher->key_size) ? cipher->key_size : cipher->sizes.min;
}

/* How many bytes at the end of the content are its tag. A bare nonce comes with a whole one. */
static inline size_t trailing_tag_size(const CipherSpec *cipher) {
    if (!cipher->tag_in_content)
        return 0;
    return cipher->tag_size ? (size_t)cipher->tag_size : AEAD_TAG_MAX;
}

static inline size_t cipher_spec_block_size(const CipherSpec *cipher) {
    return cipher_block_size(algorithm(cipher->algorithm.id)->cipher);
}

/* The sizes that a CEK may have. content is NULL if its cipher is not known. */
static inline KeySizes cek_sizes(const CipherSpec *content) {
    return content ? content->sizes : ANY_CEK_SIZE;
}

CipherKey cipher_spec_key(const CipherSpec *cipher, Span bytes, EngineChoice engine);

/* Whether a reader can tell the key's size from the cipher's identifier alone. */
bool cipher_implies_key_size(const CipherSpec *cipher);

/* In bits (NIST SP 800-57, part 1); 0 for a cipher that is only named. */
unsigned cipher_strength(const CipherSpec *cipher);

void describe_cipher(Printer *printer, const char *key, const CipherSpec *cipher);

/* Makes a stated length the KEK's size, if the cipher takes it. */
bool settle_kek_size(Checker *checker, const Location *place, CipherSpec *kek, int64_t length);

/* Flags a cipher that can be broken by trying every key. */
void check_strength(Checker *checker, const Location *place, const CipherSpec *cipher);
