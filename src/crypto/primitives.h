/* Names and parameters of hashes and ciphers, shared by those who call and who implement them. */
#pragma once

#include "base/error.h"
#include "base/settings.h"

typedef enum { HASH_NONE, HASH_SHA1, HASH_SHA224, HASH_SHA256, HASH_SHA384, HASH_SHA512 } HashKind;

typedef struct {
    HashKind hash;
    Span salt;
    uint32_t iterations;
    EngineChoice engine;
} Pbkdf2;

typedef enum {
    CIPHER_NONE,
    CIPHER_AES,
    CIPHER_CAMELLIA,
    CIPHER_DES,
    CIPHER_DES3,
    CIPHER_RC2, /* these three come from Nettle */
    CIPHER_CAST5,
    CIPHER_BLOWFISH,
} CipherKind;

typedef enum { DECRYPT, ENCRYPT } Direction;

enum { BLOCK_MAX = 16, GCM_TAG_MIN = 12, GCM_TAG_MAX = 16, GCM_NONCE_SIZE = 12 };

/* NIST SP 800-38D, 5.2.1.1. */
#define GCM_CONTENT_MAX ((UINT64_C(1) << 36) - 32)

/* The key must have a size that the cipher takes. */
typedef struct {
    CipherKind cipher;
    Span bytes;
    unsigned effective_bits;   /* of RC2 */
    const cmsenv_token *token; /* stands in for bytes */
    EngineChoice engine;
} CipherKey;

static inline size_t cipher_block_size(CipherKind cipher) {
    return cipher == CIPHER_AES || cipher == CIPHER_CAMELLIA ? 16 : 8;
}

/* A keyed cipher. Each implementation puts this first in its own state. */
typedef struct Cbc Cbc;
struct Cbc {
    bool (*run)(Cbc *cbc, uint8_t *iv, uint8_t *out, Span in);
    Direction direction;
    size_t block_size;
};

typedef struct Gcm Gcm;
struct Gcm {
    /* Every call but the last takes whole blocks. out must not overlap in. */
    bool (*run)(Gcm *gcm, uint8_t *out, Span in);
    bool (*finish)(Gcm *gcm, uint8_t tag[GCM_TAG_MAX]);
    void (*destroy)(Gcm *gcm);
};

typedef struct {
    Span key, nonce, aad;
    Direction direction;
    EngineChoice engine;
} GcmSetup;
