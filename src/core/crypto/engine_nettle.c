/* AES, ChaCha20-Poly1305 and several old ciphers, from Nettle. */
#include "core/crypto/engine.h"
#include "core/crypto/nettle_hashes.h"

#include <nettle/aes.h>
#include <nettle/arcfour.h>
#include <nettle/arctwo.h>
#include <nettle/blowfish.h>
#include <nettle/cast128.h>
#include <nettle/cbc.h>
#include <nettle/ccm.h>
#include <nettle/chacha-poly1305.h>
#include <nettle/des.h>
#include <nettle/gcm.h>
#include <nettle/nettle-meta.h>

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
    Cipher base;
    nettle_cipher_func *function;
    size_t aes_key_size; /* 0 for another cipher */
    union {
        AesSchedule aes;
        struct arctwo_ctx rc2;
        struct arcfour_ctx rc4;
        struct cast128_ctx cast5;
        struct blowfish_ctx blowfish;
        struct des3_ctx des3;
    } schedule;
} FastCbc;

static bool run_cbc(Cipher *base, uint8_t *iv, uint8_t *out, Span in) {
    FastCbc *cbc = (FastCbc *)base;
    const AesSchedule *aes = &cbc->schedule.aes;
    if (base->block_size == 1)
        arcfour_crypt(&cbc->schedule.rc4, in.size, out, in.data);
    else if (base->direction == DECRYPT)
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

static Cipher *new_cbc(const CipherKey *key, Direction direction) {
    FastCbc *cbc = memory_new_zeroed(sizeof *cbc);
    if (!cbc)
        return NULL;
    cbc->base = (Cipher){run_cbc, direction, cipher_block_size(key->cipher)};
    bool encrypt = direction == ENCRYPT;
    Span bytes = key->bytes;
    if (key->cipher == CIPHER_RC2) {
        arctwo_set_key_ekb(&cbc->schedule.rc2, bytes.size, bytes.data, key->effective_bits);
        cbc->function = encrypt ? nettle_arctwo128.encrypt : nettle_arctwo128.decrypt;
    } else if (key->cipher == CIPHER_RC4) {
        arcfour_set_key(&cbc->schedule.rc4, bytes.size, bytes.data);
    } else if (key->cipher == CIPHER_DES || key->cipher == CIPHER_DES3) {
        /* DES is Triple-DES with one key three times, and the two-key form repeats its first. */
        for (size_t i = 0; i < 3; i++)
            (void)des_set_key(&cbc->schedule.des3.des[i],
                              bytes.data + i * DES_KEY_SIZE % bytes.size);
        cbc->function = (nettle_cipher_func *)(encrypt ? des3_encrypt : des3_decrypt);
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
    Aead base;
    Mode mode;
    bool encrypts;
    size_t tag_size;
    nettle_cipher_func *function;
    AesSchedule aes;
    struct gcm_key gcm_key;
    union {
        struct gcm_ctx gcm;
        struct ccm_ctx ccm;
        struct chacha_poly1305_ctx chacha;
    };
} FastAead;

static bool run_aead(Aead *base, uint8_t *out, Span in) {
    FastAead *aead = (FastAead *)base;
    if (aead->mode == MODE_GCM)
        (aead->encrypts ? gcm_encrypt : gcm_decrypt)(&aead->gcm, &aead->gcm_key, &aead->aes,
                                                     aead->function, in.size, out, data_of(in));
    else if (aead->mode == MODE_CCM)
        (aead->encrypts ? ccm_encrypt : ccm_decrypt)(&aead->ccm, &aead->aes, aead->function,
                                                     in.size, out, data_of(in));
    else
        (aead->encrypts ? chacha_poly1305_encrypt : chacha_poly1305_decrypt)(&aead->chacha, in.size,
                                                                             out, data_of(in));
    return true;
}

static bool finish_aead(Aead *base, uint8_t tag[AEAD_TAG_MAX]) {
    FastAead *aead = (FastAead *)base;
    if (aead->mode == MODE_GCM)
        gcm_digest(&aead->gcm, &aead->gcm_key, &aead->aes, aead->function,
                   DIGEST_INTO(tag, AEAD_TAG_MAX));
    else if (aead->mode == MODE_CCM)
        ccm_digest(&aead->ccm, &aead->aes, aead->function, DIGEST_INTO(tag, aead->tag_size));
    else
        chacha_poly1305_digest(&aead->chacha, DIGEST_INTO(tag, AEAD_TAG_MAX));
    return true;
}

static Aead *new_aead(const AeadSetup *setup) {
    FastAead *aead = memory_new(sizeof *aead);
    if (!aead)
        return NULL;
    const struct nettle_cipher *aes = aes_for(setup->key);
    Span nonce = setup->nonce, aad = span_of(data_of(setup->aad), setup->aad.size);
    *aead = (FastAead){{run_aead, finish_aead},
                       setup->mode,
                       setup->direction == ENCRYPT,
                       setup->tag_size,
                       aes->encrypt};
    if (setup->mode == MODE_POLY1305) {
        chacha_poly1305_set_key(&aead->chacha, setup->key.data);
        chacha_poly1305_set_nonce(&aead->chacha, nonce.data);
        chacha_poly1305_update(&aead->chacha, aad.size, aad.data);
        return &aead->base;
    }
    aes->set_encrypt_key(&aead->aes, setup->key.data);
    if (setup->mode == MODE_GCM) {
        gcm_set_key(&aead->gcm_key, &aead->aes, aead->function);
        gcm_set_iv(&aead->gcm, &aead->gcm_key, nonce.size, nonce.data);
        gcm_update(&aead->gcm, &aead->gcm_key, aad.size, aad.data);
    } else {
        ccm_set_nonce(&aead->ccm, &aead->aes, aead->function, nonce.size, nonce.data, aad.size,
                      (size_t)setup->size, setup->tag_size);
        ccm_update(&aead->ccm, &aead->aes, aead->function, aad.size, aad.data);
    }
    return &aead->base;
}

const Engine engine_nettle = {"nettle", pbkdf2_by_nettle, digest_by_nettle, new_cbc, new_aead};
