/* PBKDF2 and the ciphers, from mbedTLS 2.28 and 3.6. */
#include "core/crypto/classic.h"
#include "core/crypto/engine.h"
#include "core/crypto/reference.h"

#include <mbedtls/aes.h>
#include <mbedtls/aria.h>
#include <mbedtls/camellia.h>
#include <mbedtls/chachapoly.h>
#include <mbedtls/des.h>
#include <mbedtls/hkdf.h>

const bool reference_has_des = true;

VersionText reference_version(void) {
    VersionText version;
    mbedtls_version_get_string(version.text);
    return version;
}

bool reference_hkdf(Output out, Kdf kdf, Span secret, Span info, Error *error) {
    return check_mbedtls(mbedtls_hkdf(digest_info(kdf.hash), kdf.salt.data, kdf.salt.size,
                                      secret.data, secret.size, info.data, info.size, out.data,
                                      out.size),
                         "HKDF", error);
}

/* mbedTLS builds its AES tables and probes the processor on first use, without a lock. */
static void use_aes_once(void) {
    static const uint8_t key[16];
    mbedtls_aes_context aes;
    mbedtls_aes_init(&aes);
    int ignored = mbedtls_aes_setkey_dec(&aes, key, 128);
    (void)ignored;
    mbedtls_aes_free(&aes);
}

static void prepare_aes(void) {
    static Once once = ONCE_INITIALIZER;
    run_once(&once, use_aes_once);
}

/* mbedTLS's own HMAC hashes both padded keys again for each message, which doubles the time of
 * PBKDF2. So the state after each is kept, and cloned (RFC 2104, section 4). */
typedef struct {
    Digest base;
    size_t inner_size; /* 0 for a plain hash */
    mbedtls_md_context_t work, first, outer;
} ReferenceDigest;

static bool add_to_digest(Digest *base, Span bytes) {
    return !mbedtls_md_update(&((ReferenceDigest *)base)->work, bytes.data, bytes.size);
}

static bool finish_digest(Digest *base, uint8_t *out) {
    ReferenceDigest *digest = (ReferenceDigest *)base;
    bool ok = !mbedtls_md_finish(&digest->work, out);
    if (digest->inner_size)
        ok = ok && !mbedtls_md_clone(&digest->work, &digest->outer) &&
             add_to_digest(base, span_of(out, digest->inner_size)) &&
             !mbedtls_md_finish(&digest->work, out);
    return ok && !mbedtls_md_clone(&digest->work, &digest->first);
}

static void release_digest(Digest *base) {
    ReferenceDigest *digest = (ReferenceDigest *)base;
    mbedtls_md_free(&digest->work);
    mbedtls_md_free(&digest->first);
    mbedtls_md_free(&digest->outer);
}

static bool start_hash(mbedtls_md_context_t *context, HashKind hash, const Span *key, uint8_t pad) {
    uint8_t block[HASH_BLOCK_MAX] = {0};
    size_t size = key ? hash_block_size(hash) : 0;
    bool ok = !mbedtls_md_setup(context, digest_info(hash), 0) && !mbedtls_md_starts(context);
    if (key && key->size > size)
        ok = ok && !mbedtls_md(digest_info(hash), key->data, key->size, block);
    else if (key)
        span_copy(block, *key);
    for (size_t i = 0; i < size; i++)
        block[i] ^= pad;
    ok = ok && !mbedtls_md_update(context, block, size);
    wipe(block, sizeof block);
    return ok;
}

static Digest *new_digest(HashKind hash, const Span *key) {
    enum { INNER_PAD = 0x36, OUTER_PAD = 0x5c };
    ReferenceDigest *digest = memory_new(sizeof *digest);
    if (!digest)
        return NULL;
    *digest = (ReferenceDigest){{add_to_digest, finish_digest, release_digest},
                                key ? hash_size(hash) : 0};
    if (start_hash(&digest->first, hash, key, INNER_PAD) &&
        (!key || start_hash(&digest->outer, hash, key, OUTER_PAD)) &&
        !mbedtls_md_setup(&digest->work, digest_info(hash), 0) &&
        !mbedtls_md_clone(&digest->work, &digest->first))
        return &digest->base;
    release_digest(&digest->base);
    memory_free(digest);
    return NULL;
}

/* None of these contexts owns memory, so wiping them is freeing them. */
typedef struct {
    Cipher base;
    CipherKind cipher;
    Mode mode;
    union {
        mbedtls_aria_context aria;
        mbedtls_aes_context aes;
        mbedtls_camellia_context camellia;
        mbedtls_des_context des;
        mbedtls_des3_context des3;
    };
} ReferenceCbc;

static bool run_cbc(Cipher *base, uint8_t *iv, uint8_t *out, Span in) {
    ReferenceCbc *cbc = (ReferenceCbc *)base;
    int mode = base->direction == ENCRYPT; /* every module has ENCRYPT as 1 and DECRYPT as 0 */
    size_t offset = 0;
    if (cbc->mode == MODE_OFB)
        return !mbedtls_aes_crypt_ofb(&cbc->aes, in.size, &offset, iv, in.data, out);
    if (cbc->mode == MODE_CFB)
        return !mbedtls_aes_crypt_cfb128(&cbc->aes, mode, in.size, &offset, iv, in.data, out);
    switch (cbc->cipher) {
#ifdef MBEDTLS_ARIA_C
    case CIPHER_ARIA:
        return !mbedtls_aria_crypt_cbc(&cbc->aria, mode, in.size, iv, in.data, out);
#endif
    case CIPHER_AES:
        return !mbedtls_aes_crypt_cbc(&cbc->aes, mode, in.size, iv, in.data, out);
    case CIPHER_CAMELLIA:
        return !mbedtls_camellia_crypt_cbc(&cbc->camellia, mode, in.size, iv, in.data, out);
    case CIPHER_DES:
        return !mbedtls_des_crypt_cbc(&cbc->des, mode, in.size, iv, in.data, out);
    default:
        return !mbedtls_des3_crypt_cbc(&cbc->des3, mode, in.size, iv, in.data, out);
    }
}

static int set_key(ReferenceCbc *cbc, Span key, bool encrypt) {
    unsigned bits = (unsigned)key.size * 8;
    switch (cbc->cipher) {
#ifdef MBEDTLS_ARIA_C
    case CIPHER_ARIA:
        mbedtls_aria_init(&cbc->aria);
        if (encrypt)
            return mbedtls_aria_setkey_enc(&cbc->aria, key.data, bits);
        return mbedtls_aria_setkey_dec(&cbc->aria, key.data, bits);
#endif
    case CIPHER_AES:
        prepare_aes();
        mbedtls_aes_init(&cbc->aes);
        if (encrypt)
            return mbedtls_aes_setkey_enc(&cbc->aes, key.data, bits);
        return mbedtls_aes_setkey_dec(&cbc->aes, key.data, bits);
    case CIPHER_CAMELLIA:
        mbedtls_camellia_init(&cbc->camellia);
        if (encrypt)
            return mbedtls_camellia_setkey_enc(&cbc->camellia, key.data, bits);
        return mbedtls_camellia_setkey_dec(&cbc->camellia, key.data, bits);
    case CIPHER_DES:
        mbedtls_des_init(&cbc->des);
        if (encrypt)
            return mbedtls_des_setkey_enc(&cbc->des, key.data);
        return mbedtls_des_setkey_dec(&cbc->des, key.data);
    case CIPHER_DES3:
        mbedtls_des3_init(&cbc->des3);
        if (key.size == 16 && encrypt)
            return mbedtls_des3_set2key_enc(&cbc->des3, key.data);
        if (key.size == 16)
            return mbedtls_des3_set2key_dec(&cbc->des3, key.data);
        if (encrypt)
            return mbedtls_des3_set3key_enc(&cbc->des3, key.data);
        return mbedtls_des3_set3key_dec(&cbc->des3, key.data);
    default:
        return -1;
    }
}

static Cipher *new_cbc(const CipherKey *key, Direction direction) {
    ReferenceCbc *cbc = memory_new(sizeof *cbc);
    if (!cbc)
        return NULL;
    cbc->base = (Cipher){run_cbc, direction, cipher_block_size(key->cipher)};
    cbc->cipher = key->cipher;
    cbc->mode = key->mode;
    if (set_key(cbc, key->bytes, direction == ENCRYPT || has_feedback(key->mode)) == 0)
        return &cbc->base;
    memory_free(cbc);
    return NULL;
}

typedef struct {
    Aead base;
    mbedtls_gcm_context context;
} ReferenceGcm;

static bool run_gcm(Aead *gcm, uint8_t *out, Span in) {
    return portable_gcm_update(&((ReferenceGcm *)gcm)->context, out, in) == 0;
}

static bool finish_gcm(Aead *gcm, uint8_t tag[AEAD_TAG_MAX]) {
    return portable_gcm_finish(&((ReferenceGcm *)gcm)->context, tag) == 0;
}

static void release_gcm(Aead *gcm) {
    mbedtls_gcm_free(&((ReferenceGcm *)gcm)->context);
}

static Aead *new_gcm(const AeadSetup *setup) {
    ReferenceGcm *gcm = memory_new(sizeof *gcm);
    if (!gcm)
        return NULL;
    prepare_aes();
    gcm->base = (Aead){run_gcm, finish_gcm, release_gcm};
    mbedtls_gcm_init(&gcm->context);
    int mode = setup->direction == ENCRYPT ? MBEDTLS_GCM_ENCRYPT : MBEDTLS_GCM_DECRYPT;
    if (mbedtls_gcm_setkey(&gcm->context, MBEDTLS_CIPHER_ID_AES, setup->key.data,
                           (unsigned)setup->key.size * 8) == 0 &&
        portable_gcm_start(&gcm->context, mode, setup->nonce, setup->aad) == 0)
        return &gcm->base;
    release_gcm(&gcm->base);
    memory_free(gcm);
    return NULL;
}

typedef struct {
    Aead base;
    mbedtls_chachapoly_context context;
} ReferenceChacha;

static bool run_chacha(Aead *aead, uint8_t *out, Span in) {
    return !mbedtls_chachapoly_update(&((ReferenceChacha *)aead)->context, in.size, in.data, out);
}

static bool finish_chacha(Aead *aead, uint8_t tag[AEAD_TAG_MAX]) {
    return !mbedtls_chachapoly_finish(&((ReferenceChacha *)aead)->context, tag);
}

static Aead *new_chacha(const AeadSetup *setup) {
    ReferenceChacha *chacha = memory_new(sizeof *chacha);
    if (!chacha)
        return NULL;
    mbedtls_chachapoly_context *context = &chacha->context;
    chacha->base = (Aead){run_chacha, finish_chacha};
    mbedtls_chachapoly_init(context);
    if (!mbedtls_chachapoly_setkey(context, setup->key.data) &&
        !mbedtls_chachapoly_starts(context, setup->nonce.data,
                                   setup->direction == ENCRYPT ? MBEDTLS_CHACHAPOLY_ENCRYPT
                                                               : MBEDTLS_CHACHAPOLY_DECRYPT) &&
        !mbedtls_chachapoly_update_aad(context, setup->aad.data, setup->aad.size))
        return &chacha->base;
    memory_free(chacha);
    return NULL;
}

static Aead *new_aead(const AeadSetup *setup) {
    return setup->mode == MODE_GCM ? new_gcm(setup) : new_chacha(setup);
}

const Engine engine_mbedtls = {"mbedtls", NULL, new_digest, new_cbc, new_aead};
