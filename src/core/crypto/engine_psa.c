/* PBKDF2, the hashes and the ciphers, from mbedTLS 4. */
#include "core/crypto/engine.h"
#include "core/crypto/psa.h"
#include "core/crypto/reference.h"

#include <mbedtls/build_info.h>

bool reference_has(CipherKind cipher, Mode mode, HashKind hash) {
    (void)mode, (void)hash;
    return cipher != CIPHER_DES && cipher != CIPHER_DES3;
}

VersionText reference_version(void) {
    return (VersionText){MBEDTLS_VERSION_STRING};
}

static Lock lock = LOCK_INITIALIZER;

psa_status_t psa_enter(void) {
    lock_take(&lock);
    return psa_crypto_init();
}

void psa_leave(void) {
    lock_release(&lock);
}

psa_status_t psa_take_key(psa_key_id_t *id, psa_key_type_t type, psa_algorithm_t algorithm,
                          Span key) {
    psa_key_attributes_t attributes = PSA_KEY_ATTRIBUTES_INIT;
    psa_set_key_type(&attributes, type);
    psa_set_key_algorithm(&attributes, algorithm);
    psa_set_key_usage_flags(&attributes, PSA_KEY_USAGE_ENCRYPT | PSA_KEY_USAGE_DECRYPT |
                                             PSA_KEY_USAGE_SIGN_MESSAGE | PSA_KEY_USAGE_DERIVE);
    return psa_import_key(&attributes, key.data, key.size, id);
}

/* Each sets up an operation with the key. */
typedef psa_status_t SetUp(void *operation, psa_key_id_t key, psa_algorithm_t algorithm);

static bool set_up(SetUp *function, void *operation, psa_key_type_t type, psa_algorithm_t algorithm,
                   Span key) {
    psa_key_id_t id = PSA_KEY_ID_NULL;
    bool ok = !psa_enter() && !psa_take_key(&id, type, algorithm, key) &&
              !function(operation, id, algorithm);
    psa_destroy_key(id);
    psa_leave();
    return ok;
}

static psa_status_t for_mac(void *operation, psa_key_id_t key, psa_algorithm_t algorithm) {
    return psa_mac_sign_setup(operation, key, algorithm);
}

static psa_status_t for_encrypting(void *operation, psa_key_id_t key, psa_algorithm_t algorithm) {
    return psa_cipher_encrypt_setup(operation, key, algorithm);
}

static psa_status_t for_decrypting(void *operation, psa_key_id_t key, psa_algorithm_t algorithm) {
    return psa_cipher_decrypt_setup(operation, key, algorithm);
}

static psa_status_t for_aead(void *operation, psa_key_id_t key, psa_algorithm_t algorithm) {
    return psa_aead_encrypt_setup(operation, key, algorithm);
}

/* ---- Hashes ---- */

static psa_algorithm_t hash_of(HashKind hash) {
    static const psa_algorithm_t all[] = {0,
                                          PSA_ALG_SHA_1,
                                          PSA_ALG_SHA_224,
                                          PSA_ALG_SHA_256,
                                          PSA_ALG_SHA_384,
                                          PSA_ALG_SHA_512,
                                          PSA_ALG_MD5};
    return all[hash];
}

/* PSA wants the secret last for PBKDF2, and before the info for HKDF. */
static bool derive(Output out, psa_algorithm_t algorithm, uint32_t cost, Span salt, Span secret,
                   Span info) {
    psa_key_derivation_operation_t work = PSA_KEY_DERIVATION_OPERATION_INIT;
    bool ok =
        !psa_enter() && !psa_key_derivation_setup(&work, algorithm) &&
        (!cost || !psa_key_derivation_input_integer(&work, PSA_KEY_DERIVATION_INPUT_COST, cost)) &&
        !psa_key_derivation_input_bytes(&work, PSA_KEY_DERIVATION_INPUT_SALT, salt.data,
                                        salt.size) &&
        !psa_key_derivation_input_bytes(
            &work, cost ? PSA_KEY_DERIVATION_INPUT_PASSWORD : PSA_KEY_DERIVATION_INPUT_SECRET,
            secret.data, secret.size) &&
        (cost || !psa_key_derivation_input_bytes(&work, PSA_KEY_DERIVATION_INPUT_INFO, info.data,
                                                 info.size));
    psa_leave();
    ok = ok && !psa_key_derivation_output_bytes(&work, out.data, out.size);
    psa_key_derivation_abort(&work);
    return ok;
}

static bool run_pbkdf2(Output out, const Pbkdf2 *kdf, Span password) {
    return !kdf->progress.step && !kdf->skipped_blocks &&
           derive(out, PSA_ALG_PBKDF2_HMAC(hash_of(kdf->hash)), kdf->iterations, kdf->salt,
                  password, NO_SPAN);
}

bool reference_hkdf(Output out, Kdf kdf, Span secret, Span info, Error *error) {
    return derive(out, PSA_ALG_HKDF(hash_of(kdf.hash)), 0, kdf.salt, secret, info) ||
           fail_memory(error);
}

typedef struct {
    Digest base;
    psa_algorithm_t algorithm;
    uint8_t key[HASH_BLOCK_MAX];
    size_t key_size; /* 0 for a plain hash */
    psa_hash_operation_t hash;
    psa_mac_operation_t hmac;
} PsaDigest;

static bool start_digest(PsaDigest *digest) {
    if (digest->key_size)
        return set_up(for_mac, &digest->hmac, PSA_KEY_TYPE_HMAC, PSA_ALG_HMAC(digest->algorithm),
                      span_of(digest->key, digest->key_size));
    bool ok = !psa_enter() && !psa_hash_setup(&digest->hash, digest->algorithm);
    psa_leave();
    return ok;
}

static bool add_to_digest(Digest *base, Span bytes) {
    PsaDigest *digest = (PsaDigest *)base;
    return !(digest->key_size ? psa_mac_update(&digest->hmac, bytes.data, bytes.size)
                              : psa_hash_update(&digest->hash, bytes.data, bytes.size));
}

static bool finish_digest(Digest *base, uint8_t *out) {
    PsaDigest *digest = (PsaDigest *)base;
    size_t size = PSA_HASH_LENGTH(digest->algorithm);
    return !(digest->key_size ? psa_mac_sign_finish(&digest->hmac, out, size, &size)
                              : psa_hash_finish(&digest->hash, out, size, &size)) &&
           start_digest(digest);
}

static void release_digest(Digest *base) {
    PsaDigest *digest = (PsaDigest *)base;
    psa_hash_abort(&digest->hash);
    psa_mac_abort(&digest->hmac);
}

/* PSA takes no empty or very long key. HMAC fills a short one with zeros, and hashes a long one. */
static bool keep_hmac_key(PsaDigest *digest, HashKind hash, Span key) {
    digest->key_size = hash_block_size(hash);
    if (key.size > digest->key_size)
        return hash_parts(digest->key, hash, &key, 1, &(Error){0});
    span_copy(digest->key, key);
    return true;
}

static Digest *new_digest(HashKind hash, const Span *key) {
    PsaDigest *digest = memory_new_zeroed(sizeof *digest);
    if (!digest)
        return NULL;
    digest->base = (Digest){add_to_digest, finish_digest, release_digest};
    digest->algorithm = hash_of(hash);
    if ((!key || keep_hmac_key(digest, hash, *key)) && start_digest(digest))
        return &digest->base;
    digest_free(&digest->base);
    return NULL;
}

/* ---- Block ciphers ---- */

enum { LONGEST_KEY = 32 };

typedef struct {
    Cipher base;
    psa_algorithm_t algorithm;
    psa_key_type_t type;
    uint8_t key[LONGEST_KEY];
    size_t key_size;
} PsaCipher;

/* PSA does not give the next IV, so it is worked out from the last block. */
static bool run_cipher(Cipher *base, uint8_t *iv, uint8_t *out, Span in) {
    const PsaCipher *cipher = (PsaCipher *)base;
    psa_cipher_operation_t work = PSA_CIPHER_OPERATION_INIT;
    uint8_t last[BLOCK_MAX] = {0};
    size_t size, start = in.size - smaller(in.size, BLOCK_MAX);
    if (in.size == 0)
        return true;
    span_copy(last, span_after(in, start));
    bool ok = set_up(base->direction == ENCRYPT ? for_encrypting : for_decrypting, &work,
                     cipher->type, cipher->algorithm, span_of(cipher->key, cipher->key_size)) &&
              !psa_cipher_set_iv(&work, iv, BLOCK_MAX) &&
              !psa_cipher_update(&work, in.data, in.size, out, in.size, &size) && size == in.size;
    psa_cipher_abort(&work);
    for (size_t i = 0; ok && start + i < in.size; i++) {
        if (cipher->algorithm == PSA_ALG_OFB)
            iv[i] = last[i] ^ out[start + i];
        else
            iv[i] = base->direction == ENCRYPT ? out[start + i] : last[i];
    }
    wipe(last, sizeof last);
    return ok;
}

static Cipher *new_cipher(const CipherKey *key, Direction direction) {
    static const psa_key_type_t types[] = {[CIPHER_AES] = PSA_KEY_TYPE_AES,
                                           [CIPHER_CAMELLIA] = PSA_KEY_TYPE_CAMELLIA,
                                           [CIPHER_ARIA] = PSA_KEY_TYPE_ARIA};
    PsaCipher *cipher = key->bytes.size <= LONGEST_KEY ? memory_new(sizeof *cipher) : NULL;
    if (!cipher)
        return NULL;
    *cipher = (PsaCipher){{run_cipher, direction, BLOCK_MAX},
                          PSA_ALG_CBC_NO_PADDING,
                          types[key->cipher],
                          .key_size = key->bytes.size};
    if (has_feedback(key->mode))
        cipher->algorithm = key->mode == MODE_OFB ? PSA_ALG_OFB : PSA_ALG_CFB;
    span_copy(cipher->key, key->bytes);
    return &cipher->base;
}

/* ---- AEAD ----
 * PSA gives a tag only when it encrypts. These ciphers undo themselves, so one encryption turns
 * ciphertext into plaintext, and a second one of that plaintext gives the ciphertext's tag. */

typedef struct {
    Aead base;
    bool decrypts;
    psa_aead_operation_t first, second;
} PsaAead;

static bool run_aead(Aead *base, uint8_t *out, Span in) {
    PsaAead *aead = (PsaAead *)base;
    uint8_t again[4096];
    size_t size = 0;
    bool ok = !in.size || (!psa_aead_update(&aead->first, in.data, in.size, out, in.size, &size) &&
                           size == in.size);
    for (Span rest = span_of(out, in.size); ok && aead->decrypts && rest.size;) {
        Span piece = span_take(&rest, sizeof again);
        ok = !psa_aead_update(&aead->second, piece.data, piece.size, again, sizeof again, &size);
    }
    return ok;
}

static bool finish_aead(Aead *base, uint8_t tag[AEAD_TAG_MAX]) {
    PsaAead *aead = (PsaAead *)base;
    size_t left, size;
    return !psa_aead_finish(aead->decrypts ? &aead->second : &aead->first, NULL, 0, &left, tag,
                            AEAD_TAG_MAX, &size);
}

static void release_aead(Aead *base) {
    PsaAead *aead = (PsaAead *)base;
    psa_aead_abort(&aead->first);
    psa_aead_abort(&aead->second);
}

static bool start_aead(psa_aead_operation_t *work, const AeadSetup *setup) {
    bool is_gcm = setup->mode == MODE_GCM;
    return set_up(for_aead, work, is_gcm ? PSA_KEY_TYPE_AES : PSA_KEY_TYPE_CHACHA20,
                  is_gcm ? PSA_ALG_GCM : PSA_ALG_CHACHA20_POLY1305, setup->key) &&
           !psa_aead_set_nonce(work, setup->nonce.data, setup->nonce.size) &&
           !psa_aead_update_ad(work, setup->aad.data, setup->aad.size);
}

static Aead *new_aead(const AeadSetup *setup) {
    PsaAead *aead = memory_new_zeroed(sizeof *aead);
    if (!aead)
        return NULL;
    aead->base = (Aead){run_aead, finish_aead, release_aead};
    aead->decrypts = setup->direction == DECRYPT;
    if (start_aead(&aead->first, setup) && (!aead->decrypts || start_aead(&aead->second, setup)))
        return &aead->base;
    release_aead(&aead->base);
    memory_free(aead);
    return NULL;
}

const Engine engine_mbedtls = {"mbedtls", run_pbkdf2, new_digest, new_cipher, new_aead};
