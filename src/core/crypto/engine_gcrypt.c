/* IDEA, SEED, SM4, and the fastest GCM and ChaCha20-Poly1305, from libgcrypt. */
#include "core/crypto/engine.h"

#include <gcrypt.h>

#define GCRYPT(name) LIBRARY_FUNCTION(LIBRARY_GCRYPT, name)

/* This is the least set-up that libgcrypt needs. Secure memory, and the end of initialisation, are
 * left to a host program that uses it too. */
static void initialise(void) {
    if (!GCRYPT(gcry_control)(GCRYCTL_ANY_INITIALIZATION_P))
        GCRYPT(gcry_check_version)(NULL);
}

static void prepare(void) {
    static Once once = ONCE_INITIALIZER;
    run_once(&once, initialise);
}

static int aes_for(Span key) {
    if (key.size == 16)
        return GCRY_CIPHER_AES128;
    return key.size == 24 ? GCRY_CIPHER_AES192 : GCRY_CIPHER_AES256;
}

static int block_cipher_for(CipherKind cipher) {
    if (cipher == CIPHER_IDEA)
        return GCRY_CIPHER_IDEA;
    return cipher == CIPHER_SEED ? GCRY_CIPHER_SEED : GCRY_CIPHER_SM4;
}

/* Returns NULL on failure. */
static gcry_cipher_hd_t open_cipher(int cipher, int mode, Span key) {
    gcry_cipher_hd_t handle = NULL;
    prepare();
    if (GCRYPT(gcry_cipher_open)(&handle, cipher, mode, 0) == 0 &&
        GCRYPT(gcry_cipher_setkey)(handle, key.data, key.size) == 0)
        return handle;
    GCRYPT(gcry_cipher_close)(handle);
    return NULL;
}

typedef struct {
    Cipher base;
    gcry_cipher_hd_t handle;
} GcryptCbc;

static bool run_cbc(Cipher *cbc, uint8_t *iv, uint8_t *out, Span in) {
    gcry_cipher_hd_t handle = ((GcryptCbc *)cbc)->handle;
    size_t block = cbc->block_size;
    if (in.size == 0)
        return true;
    if (GCRYPT(gcry_cipher_setiv)(handle, iv, block))
        return false;
    if (cbc->direction == DECRYPT) {
        memcpy(iv, in.data + in.size - block, block);
        return GCRYPT(gcry_cipher_decrypt)(handle, out, in.size, in.data, in.size) == 0;
    }
    bool ok = GCRYPT(gcry_cipher_encrypt)(handle, out, in.size, in.data, in.size) == 0;
    memcpy(iv, out + in.size - block, block);
    return ok;
}

static void release_cbc(Cipher *cbc) {
    GCRYPT(gcry_cipher_close)(((GcryptCbc *)cbc)->handle);
}

static Cipher *new_cbc(const CipherKey *key, Direction direction) {
    GcryptCbc *cbc = memory_new(sizeof *cbc);
    if (cbc)
        *cbc = (GcryptCbc){
            {run_cbc, direction, cipher_block_size(key->cipher), release_cbc},
            open_cipher(block_cipher_for(key->cipher), GCRY_CIPHER_MODE_CBC, key->bytes)};
    if (cbc && cbc->handle)
        return &cbc->base;
    memory_free(cbc);
    return NULL;
}

typedef struct {
    Aead base;
    gcry_cipher_hd_t handle;
    bool encrypts;
} GcryptAead;

static bool run_aead(Aead *base, uint8_t *out, Span in) {
    GcryptAead *aead = (GcryptAead *)base;
    if (in.size == 0)
        return true;
    if (aead->encrypts)
        return GCRYPT(gcry_cipher_encrypt)(aead->handle, out, in.size, in.data, in.size) == 0;
    return GCRYPT(gcry_cipher_decrypt)(aead->handle, out, in.size, in.data, in.size) == 0;
}

static bool finish_aead(Aead *base, uint8_t tag[AEAD_TAG_MAX]) {
    GcryptAead *aead = (GcryptAead *)base;
    return GCRYPT(gcry_cipher_gettag)(aead->handle, tag, AEAD_TAG_MAX) == 0;
}

static void release_aead(Aead *aead) {
    GCRYPT(gcry_cipher_close)(((GcryptAead *)aead)->handle);
}

/* In FIPS mode, libgcrypt takes a nonce from outside, and only later refuses to work with it. */
static bool is_in_fips_mode(void) {
    return GCRYPT(gcry_control)(GCRYCTL_FIPS_MODE_P, 0) != 0;
}

static bool start_aead(GcryptAead *aead, const AeadSetup *setup) {
    Span nonce = setup->nonce, aad = setup->aad;
    aead->handle = setup->mode == MODE_GCM
                       ? open_cipher(aes_for(setup->key), GCRY_CIPHER_MODE_GCM, setup->key)
                       : open_cipher(GCRY_CIPHER_CHACHA20, GCRY_CIPHER_MODE_POLY1305, setup->key);
    return aead->handle && !is_in_fips_mode() &&
           GCRYPT(gcry_cipher_setiv)(aead->handle, nonce.data, nonce.size) == 0 &&
           (!aad.size || GCRYPT(gcry_cipher_authenticate)(aead->handle, aad.data, aad.size) == 0);
}

static Aead *new_aead(const AeadSetup *setup) {
    GcryptAead *aead = memory_new(sizeof *aead);
    if (!aead)
        return NULL;
    *aead = (GcryptAead){{run_aead, finish_aead, release_aead}, NULL, setup->direction == ENCRYPT};
    if (start_aead(aead, setup))
        return &aead->base;
    release_aead(&aead->base);
    memory_free(aead);
    return NULL;
}

const Engine engine_gcrypt = {"gcrypt", .cipher_new = new_cbc, .aead_new = new_aead};
