/* Names and parameters of hashes and ciphers, shared by those who call and who implement them. */
#pragma once

#include "base/base.h"

/* js/host_terms.js knows the hashes up to SHA-512 by their numbers. */
typedef enum {
    HASH_NONE,
    HASH_SHA1,
    HASH_SHA224,
    HASH_SHA256,
    HASH_SHA384,
    HASH_SHA512,
    HASH_MD5,
    HASH_SHA512_224, /* Only key files use these, and only Nettle has them. */
    HASH_SHA512_256,
    HASH_SHA3_224,
    HASH_SHA3_256,
    HASH_SHA3_384,
    HASH_SHA3_512,
} HashKind;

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
    bool counts_from_0;
} Kdf;

/* A running hash or HMAC. Each implementation puts this first in its own state. */
typedef struct Digest Digest;
struct Digest {
    bool (*add)(Digest *digest, Span bytes);
    bool (*finish)(Digest *digest, uint8_t *out); /* and starts again */
    void (*release)(Digest *digest);              /* what the state holds elsewhere; may be NULL */
};

typedef struct {
    HashKind hash;
    Span salt;
    uint32_t iterations;
    EngineChoice engine;
    uint64_t threads; /* 0 means 1 */
    Progress progress;
    size_t skipped_blocks; /* of the output, which another thread makes */
} Pbkdf2;

typedef enum {
    CIPHER_NONE,
    CIPHER_AES,
    CIPHER_CAMELLIA,
    CIPHER_ARIA,
    CIPHER_SEED,
    CIPHER_SM4,
    CIPHER_DES,
    CIPHER_DES3,
    CIPHER_CHACHA20,
    CIPHER_RC2,
    CIPHER_RC4,
    CIPHER_CAST5,
    CIPHER_BLOWFISH,
    CIPHER_IDEA,
    CIPHER_RC5,
    CIPHER_SKIPJACK,
} CipherKind;

/* From MODE_GCM on, these are AEAD: they also make a tag over the content and some more data, the
 * AAD. */
typedef enum {
    MODE_CBC,
    MODE_ECB,
    MODE_STREAM,
    MODE_OFB,
    MODE_CFB,
    MODE_GCM,
    MODE_CCM,
    MODE_POLY1305
} Mode;

typedef enum { DECRYPT, ENCRYPT } Direction;

enum { BLOCK_MAX = 16, CHACHA20_BLOCK = 64 };
enum { GCM_TAG_MIN = 12, AEAD_TAG_MAX = 16, AEAD_NONCE_SIZE = 12 };

/* The key must have a size that the cipher takes. */
typedef struct {
    CipherKind cipher;
    Span bytes;
    unsigned effective_bits;   /* of RC2 */
    unsigned rounds;           /* of RC5 */
    const cmsenv_token *token; /* stands in for bytes */
    EngineChoice engine;
    Mode mode; /* CBC is used for any but MODE_OFB and MODE_CFB, which only AES has */
} CipherKey;

static inline size_t cipher_block_size(CipherKind cipher) {
    if (cipher == CIPHER_CHACHA20 || cipher == CIPHER_RC4)
        return cipher == CIPHER_RC4 ? 1 : CHACHA20_BLOCK;
    return cipher >= CIPHER_AES && cipher <= CIPHER_SM4 ? 16 : 8;
}

/* A keyed cipher. Each implementation puts this first in its own state. */
typedef struct Cipher Cipher;
struct Cipher {
    bool (*run)(Cipher *cbc, uint8_t *iv, uint8_t *out, Span in);
    Direction direction;
    size_t block_size;
    void (*release)(Cipher *cbc); /* what the state holds elsewhere; may be NULL */
};

typedef struct Aead Aead;
struct Aead {
    /* Every call but the last takes whole blocks. out must not overlap in. */
    bool (*run)(Aead *aead, uint8_t *out, Span in);
    bool (*finish)(Aead *aead, uint8_t tag[AEAD_TAG_MAX]);
    void (*release)(Aead *aead);          /* what the state holds elsewhere; may be NULL */
    bool (*verify)(Aead *aead, Span tag); /* only if finish gives no tag; it is called once */
};

typedef struct {
    Mode mode;
    Span key, nonce, aad;
    Direction direction;
    EngineChoice engine;
    uint64_t size; /* CCM needs these two at the start: the content's, and the tag's */
    size_t tag_size;
    bool has_whole_tag;
    bool is_large;          /* enough to be worth loading a faster library */
    Span whole, stated_tag; /* for Web Crypto: all the input, if that is at hand, and its tag */
} AeadSetup;

static inline bool has_feedback(Mode mode) {
    return mode == MODE_OFB || mode == MODE_CFB;
}
