/* PBKDF2, AES and three old ciphers, from Nettle. */
#include "base/memory.h"
#include "crypto/engine.h"

#include <nettle/aes.h>
#include <nettle/arctwo.h>
#include <nettle/blowfish.h>
#include <nettle/cast128.h>
#include <nettle/cbc.h>
#include <nettle/gcm.h>
#include <nettle/hmac.h>
#include <nettle/nettle-meta.h>
#include <nettle/pbkdf2.h>

/* Nettle copies from its inputs even when they are empty. */
static const uint8_t *data_of(Span span) {
    return span.data ? span.data : (const uint8_t *)"";
}

typedef union {
    struct sha1_ctx sha1;
    struct sha256_ctx sha256;
    struct sha512_ctx sha512;
} HashState;

typedef struct {
    const struct nettle_hash *hash;
    HashState outer, inner, state;
} Hmac;

static void update_hmac(void *context, size_t size, const uint8_t *data) {
    Hmac *hmac = context;
    hmac->hash->update(&hmac->state, size, data);
}

static void digest_hmac(void *context, size_t size, uint8_t *out) {
    Hmac *hmac = context;
    hmac_digest(&hmac->outer, &hmac->inner, &hmac->state, hmac->hash, size, out);
}

static bool run_pbkdf2(Output out, const Pbkdf2 *kdf, Span password) {
    static const struct nettle_hash *const hashes[] = {
        NULL, &nettle_sha1, &nettle_sha224, &nettle_sha256, &nettle_sha384, &nettle_sha512};
    Hmac hmac = {.hash = hashes[kdf->hash]};
    hmac_set_key(&hmac.outer, &hmac.inner, &hmac.state, hmac.hash, password.size,
                 data_of(password));
    pbkdf2(&hmac, update_hmac, digest_hmac, hmac.hash->digest_size, kdf->iterations, kdf->salt.size,
           data_of(kdf->salt), out.size, out.data);
    wipe(&hmac, sizeof hmac);
    return true;
}

typedef union {
    struct aes128_ctx aes128;
    struct aes192_ctx aes192;
    struct aes256_ctx aes256;
} AesSchedule;

static const struct nettle_cipher *aes_for(Span key) {
    if (key.size == 16)
        return &nettle_aes128;
    return key.size == 24 ? &nettle_aes192 : &nettle_aes256;
}

typedef struct {
    Cbc base;
    nettle_cipher_func *function;
    size_t aes_key_size; /* 0 for another cipher */
    union {
        AesSchedule aes;
        struct arctwo_ctx rc2;
        struct cast128_ctx cast5;
        struct blowfish_ctx blowfish;
    } schedule;
} FastCbc;

static bool run_cbc(Cbc *base, uint8_t *iv, uint8_t *out, Span in) {
    const FastCbc *cbc = (FastCbc *)base;
    const AesSchedule *aes = &cbc->schedule.aes;
    if (base->direction == DECRYPT)
        cbc_decrypt(&cbc->schedule, cbc->function, base->block_size, iv, in.size, out, in.data);
    else if (cbc->aes_key_size == 16)
        cbc_aes128_encrypt(&aes->aes128, iv, in.size, out, in.data);
    else if (cbc->aes_key_size == 24)
        cbc_aes192_encrypt(&aes->aes192, iv, in.size, out, in.data);
    else if (cbc->aes_key_size == 32)
        cbc_aes256_encrypt(&aes->aes256, iv, in.size, out, in.data);
    else
        cbc_encrypt(&cbc->schedule, cbc->function, base->block_size, iv, in.size, out, in.data);
    return true;
}

static Cbc *new_cbc(const CipherKey *key, Direction direction) {
    FastCbc *cbc = memory_new_zeroed(sizeof *cbc);
    if (!cbc)
        return NULL;
    cbc->base = (Cbc){run_cbc, direction, cipher_block_size(key->cipher)};
    bool encrypt = direction == ENCRYPT;
    Span bytes = key->bytes;
    if (key->cipher == CIPHER_RC2) {
        arctwo_set_key_ekb(&cbc->schedule.rc2, bytes.size, bytes.data, key->effective_bits);
        cbc->function = encrypt ? nettle_arctwo128.encrypt : nettle_arctwo128.decrypt;
    } else if (key->cipher == CIPHER_CAST5) {
        cast5_set_key(&cbc->schedule.cast5, bytes.size, bytes.data);
        cbc->function = encrypt ? nettle_cast128.encrypt : nettle_cast128.decrypt;
    } else if (key->cipher == CIPHER_BLOWFISH) {
        /* The result only says whether the key is weak; the schedule is made either way. */
        (void)blowfish_set_key(&cbc->schedule.blowfish, bytes.size, bytes.data);
        cbc->function = (nettle_cipher_func *)(encrypt ? blowfish_encrypt : blowfish_decrypt);
    } else {
        const struct nettle_cipher *aes = aes_for(bytes);
        (encrypt ? aes->set_encrypt_key : aes->set_decrypt_key)(&cbc->schedule, bytes.data);
        cbc->function = encrypt ? aes->encrypt : aes->decrypt;
        cbc->aes_key_size = bytes.size;
    }
    return &cbc->base;
}

typedef struct {
    Gcm base;
    Direction direction;
    nettle_cipher_func *function;
    AesSchedule aes;
    struct gcm_key key;
    struct gcm_ctx state;
} FastGcm;

static bool run_gcm(Gcm *base, uint8_t *out, Span in) {
    FastGcm *gcm = (FastGcm *)base;
    (gcm->direction == ENCRYPT ? gcm_encrypt : gcm_decrypt)(
        &gcm->state, &gcm->key, &gcm->aes, gcm->function, in.size, out, data_of(in));
    return true;
}

static bool finish_gcm(Gcm *base, uint8_t tag[GCM_TAG_MAX]) {
    FastGcm *gcm = (FastGcm *)base;
    gcm_digest(&gcm->state, &gcm->key, &gcm->aes, gcm->function, GCM_TAG_MAX, tag);
    return true;
}

static void destroy_gcm(Gcm *gcm) {
    memory_free(gcm);
}

static Gcm *new_gcm(const GcmSetup *setup) {
    FastGcm *gcm = memory_new(sizeof *gcm);
    if (!gcm)
        return NULL;
    const struct nettle_cipher *aes = aes_for(setup->key);
    gcm->base = (Gcm){run_gcm, finish_gcm, destroy_gcm};
    gcm->direction = setup->direction;
    gcm->function = aes->encrypt;
    aes->set_encrypt_key(&gcm->aes, setup->key.data);
    gcm_set_key(&gcm->key, &gcm->aes, gcm->function);
    gcm_set_iv(&gcm->state, &gcm->key, setup->nonce.size, setup->nonce.data);
    gcm_update(&gcm->state, &gcm->key, setup->aad.size, data_of(setup->aad));
    return &gcm->base;
}

const Engine engine_nettle = {"nettle", run_pbkdf2, new_cbc, new_gcm};
