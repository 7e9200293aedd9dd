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

/* Whether mbedTLS's configuration defines a macro. Compilers drop a call behind a constant. */
#define IS_ON(macro) IS_SHORT(macro)
#define IS_SHORT(value) (sizeof #value <= 2)
#define IF_ON(macro, call) (IS_SHORT(macro) ? (call) : -1)

bool reference_has(CipherKind cipher, Mode mode, HashKind hash) {
    static const bool ciphers[] = {[CIPHER_AES] = IS_ON(MBEDTLS_AES_C),
                                   [CIPHER_CAMELLIA] = IS_ON(MBEDTLS_CAMELLIA_C),
                                   [CIPHER_DES] = IS_ON(MBEDTLS_DES_C),
                                   [CIPHER_DES3] = IS_ON(MBEDTLS_DES_C),
                                   [CIPHER_CHACHA20] = IS_ON(MBEDTLS_CHACHAPOLY_C)};
    return (!cipher || (cipher < COUNT_OF(ciphers) && ciphers[cipher])) &&
           (!hash || digest_info(hash)) && (mode != MODE_GCM || IS_ON(MBEDTLS_GCM_C)) &&
           (mode != MODE_OFB || IS_ON(MBEDTLS_CIPHER_MODE_OFB)) &&
           (mode != MODE_CFB || IS_ON(MBEDTLS_CIPHER_MODE_CFB));
}

VersionText reference_version(void) {
    VersionText version;
    mbedtls_version_get_string(version.text);
    return version;
}

bool reference_hkdf(Output out, Kdf kdf, Span secret, Span info, Error *error) {
    return (IS_ON(MBEDTLS_HKDF_C) || FAIL(error, CMSENV_UNSUPPORTED, "this mbedTLS has no HKDF")) &&
           check_mbedtls(
               IF_ON(MBEDTLS_HKDF_C,
                     mbedtls_hkdf(digest_info(kdf.hash), kdf.salt.data, kdf.salt.size, secret.data,
                                  secret.size, info.data, info.size, out.data, out.size)),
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
#ifdef MBEDTLS_CIPHER_MODE_OFB
    if (cbc->mode == MODE_OFB)
        return !mbedtls_aes_crypt_ofb(&cbc->aes, in.size, &(size_t){0}, iv, in.data, out);
#endif
#ifdef MBEDTLS_CIPHER_MODE_CFB
    if (cbc->mode == MODE_CFB)
        return !mbedtls_aes_crypt_cfb128(&cbc->aes, mode, in.size, &(size_t){0}, iv, in.data, out);
#endif
#define RUN(macro, name)                                                                           \
    !IF_ON(macro, mbedtls_##name##_crypt_cbc(&cbc->name, mode, in.size, iv, in.data, out))
    switch (cbc->cipher) {
    case CIPHER_ARIA:
        return RUN(MBEDTLS_ARIA_C, aria);
    case CIPHER_AES:
        return RUN(MBEDTLS_AES_C, aes);
    case CIPHER_CAMELLIA:
        return RUN(MBEDTLS_CAMELLIA_C, camellia);
    case CIPHER_DES:
        return RUN(MBEDTLS_DES_C, des);
    default:
        return RUN(MBEDTLS_DES_C, des3);
    }
}

static int set_key(ReferenceCbc *cbc, Span key, bool encrypt) {
    unsigned bits = (unsigned)key.size * 8;
#define SET(macro, name, verb, ...)                                                                \
    IF_ON(macro, (mbedtls_##name##_init(&cbc->name),                                               \
                  (encrypt ? mbedtls_##name##_##verb##_enc                                         \
                           : mbedtls_##name##_##verb##_dec)(&cbc->name, __VA_ARGS__)))
    switch (cbc->cipher) {
    case CIPHER_ARIA:
        return SET(MBEDTLS_ARIA_C, aria, setkey, key.data, bits);
    case CIPHER_AES:
        prepare_aes();
        return SET(MBEDTLS_AES_C, aes, setkey, key.data, bits);
    case CIPHER_CAMELLIA:
        return SET(MBEDTLS_CAMELLIA_C, camellia, setkey, key.data, bits);
    case CIPHER_DES:
        return SET(MBEDTLS_DES_C, des, setkey, key.data);
    default:
        return key.size == 16 ? SET(MBEDTLS_DES_C, des3, set2key, key.data)
                              : SET(MBEDTLS_DES_C, des3, set3key, key.data);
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

/* The functions of the next two are inline, so that a build without that cipher has none of them.
 */
typedef struct {
    Aead base;
    mbedtls_gcm_context context;
} ReferenceGcm;

static inline bool run_gcm(Aead *gcm, uint8_t *out, Span in) {
    return portable_gcm_update(&((ReferenceGcm *)gcm)->context, out, in) == 0;
}

static inline bool finish_gcm(Aead *gcm, uint8_t tag[AEAD_TAG_MAX]) {
    return portable_gcm_finish(&((ReferenceGcm *)gcm)->context, tag) == 0;
}

static inline void release_gcm(Aead *gcm) {
    mbedtls_gcm_free(&((ReferenceGcm *)gcm)->context);
}

static inline Aead *new_gcm(const AeadSetup *setup) {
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

static inline bool run_chacha(Aead *aead, uint8_t *out, Span in) {
    return !mbedtls_chachapoly_update(&((ReferenceChacha *)aead)->context, in.size, in.data, out);
}

static inline bool finish_chacha(Aead *aead, uint8_t tag[AEAD_TAG_MAX]) {
    return !mbedtls_chachapoly_finish(&((ReferenceChacha *)aead)->context, tag);
}

static inline Aead *new_chacha(const AeadSetup *setup) {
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
    if (IS_ON(MBEDTLS_GCM_C) && setup->mode == MODE_GCM)
        return new_gcm(setup);
    return IS_ON(MBEDTLS_CHACHAPOLY_C) ? new_chacha(setup) : NULL;
}

const Engine engine_mbedtls = {"mbedtls", NULL, new_digest, new_cbc, new_aead};
