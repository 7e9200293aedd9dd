/* Block ciphers in CBC mode with no padding, and AES-GCM. */
#pragma once

#include "base/error.h"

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
} CipherKey;

bool cipher_is_built_in(CipherKind cipher);
size_t cipher_block_size(CipherKind cipher);

/* Sets the odd parity that DES keys have. */
void des_set_parity(uint8_t *key, size_t size);

/* A keyed cipher. Each implementation puts this first in its own state. */
typedef struct Cbc Cbc;
struct Cbc {
    bool (*run)(Cbc *cbc, uint8_t *iv, uint8_t *out, Span in);
    Direction direction;
    size_t block_size;
};

/* Returns NULL on failure. The caller frees the result with memory_free(). */
MUST_USE Cbc *cbc_new(const CipherKey *key, Direction direction, Error *error);

/* Turns whole blocks, and leaves in iv what the next call needs. out may equal in. */
MUST_USE bool cbc_run(Cbc *cbc, uint8_t *iv, uint8_t *out, Span in, Error *error);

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
} GcmSetup;

/* Returns NULL on failure. The caller frees the result with gcm_free(). */
MUST_USE Gcm *gcm_new(const GcmSetup *setup, Error *error);
MUST_USE bool gcm_run(Gcm *gcm, uint8_t *out, Span in, Error *error);
MUST_USE bool gcm_finish(Gcm *gcm, uint8_t tag[GCM_TAG_MAX], Error *error);
void gcm_free(Gcm *gcm);

/* Turns the tag of size bytes of ciphertext, made with no AAD, into its tag with setup's AAD. */
MUST_USE bool gcm_add_late_aad(uint8_t tag[GCM_TAG_MAX], const GcmSetup *setup, uint64_t size,
                               Error *error);
