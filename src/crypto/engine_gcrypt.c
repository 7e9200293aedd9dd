/* IDEA, and the fastest GCM, ChaCha20-Poly1305 and SHA-512, from libgcrypt. */
#include "base/memory.h"
#include "crypto/engine.h"
#include "crypto/pbkdf2.h"

#include <gcrypt.h>
#include <pthread.h>

#define GCRYPT(name) LIBRARY_FUNCTION(LIBRARY_GCRYPT, name)

/* This is the least set-up that libgcrypt needs. Secure memory, and the end of initialisation, are
 * left to a host program that uses it too. */
static void initialise(void) {
    if (!GCRYPT(gcry_control)(GCRYCTL_ANY_INITIALIZATION_P))
        GCRYPT(gcry_check_version)(NULL);
}

static void prepare(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, initialise);
}

static int aes_for(Span key) {
    if (key.size == 16)
        return GCRY_CIPHER_AES128;
    return key.size == 24 ? GCRY_CIPHER_AES192 : GCRY_CIPHER_AES256;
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
    Cbc base;
    gcry_cipher_hd_t handle;
} GcryptCbc;

static bool run_cbc(Cbc *cbc, uint8_t *iv, uint8_t *out, Span in) {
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

static void release_cbc(Cbc *cbc) {
    GCRYPT(gcry_cipher_close)(((GcryptCbc *)cbc)->handle);
}

static Cbc *new_cbc(const CipherKey *key, Direction direction) {
    GcryptCbc *cbc = memory_new(sizeof *cbc);
    if (cbc)
        *cbc = (GcryptCbc){{run_cbc, direction, cipher_block_size(key->cipher), release_cbc},
                           open_cipher(GCRY_CIPHER_IDEA, GCRY_CIPHER_MODE_CBC, key->bytes)};
    if (cbc && cbc->handle)
        return &cbc->base;
    memory_free(cbc);
    return NULL;
}

typedef struct {
    Aead base;
    gcry_cipher_hd_t handle;
    bool encrypts, has_tag;
} GcryptAead;

static bool run_aead(Aead *base, uint8_t *out, Span in) {
    GcryptAead *aead = (GcryptAead *)base;
    if (in.size && base->takes_input_as_aad)
        return GCRYPT(gcry_cipher_authenticate)(aead->handle, in.data, in.size) == 0;
    return in.size == 0 ||
           (aead->encrypts ? GCRYPT(gcry_cipher_encrypt) : GCRYPT(gcry_cipher_decrypt))(
               aead->handle, out, in.size, in.data, in.size) == 0;
}

static bool finish_aead(Aead *base, uint8_t tag[AEAD_TAG_MAX]) {
    GcryptAead *aead = (GcryptAead *)base;
    return !aead->has_tag || GCRYPT(gcry_cipher_gettag)(aead->handle, tag, AEAD_TAG_MAX) == 0;
}

static void release_aead(Aead *aead) {
    GCRYPT(gcry_cipher_close)(((GcryptAead *)aead)->handle);
}

/* With the usual nonce, GCM without its tag is counter mode from block 2 (SP 800-38D, 7.1). */
static bool start_counter(GcryptAead *aead, const AeadSetup *setup) {
    uint8_t counter[BLOCK_MAX] = {[BLOCK_MAX - 1] = 2};
    span_copy(counter, setup->nonce);
    aead->handle = open_cipher(aes_for(setup->key), GCRY_CIPHER_MODE_CTR, setup->key);
    return aead->handle && GCRYPT(gcry_cipher_setctr)(aead->handle, counter, sizeof counter) == 0;
}

static bool start_aead(GcryptAead *aead, const AeadSetup *setup) {
    Span nonce = setup->nonce, aad = setup->aad;
    aead->has_tag = true;
    aead->base.takes_input_as_aad =
        setup->parts == TAG_ONLY && setup->mode == MODE_GCM && !aad.size;
    aead->handle = setup->mode == MODE_GCM
                       ? open_cipher(aes_for(setup->key), GCRY_CIPHER_MODE_GCM, setup->key)
                       : open_cipher(GCRY_CIPHER_CHACHA20, GCRY_CIPHER_MODE_POLY1305, setup->key);
    return aead->handle && GCRYPT(gcry_cipher_setiv)(aead->handle, nonce.data, nonce.size) == 0 &&
           (!aad.size || GCRYPT(gcry_cipher_authenticate)(aead->handle, aad.data, aad.size) == 0);
}

static Aead *new_aead(const AeadSetup *setup) {
    GcryptAead *aead = memory_new(sizeof *aead);
    if (!aead)
        return NULL;
    *aead = (GcryptAead){{run_aead, finish_aead, release_aead}, NULL, setup->direction == ENCRYPT};
    bool only_counts = setup->parts == OUTPUT_ONLY && setup->mode == MODE_GCM &&
                       setup->nonce.size == AEAD_NONCE_SIZE;
    if ((only_counts ? start_counter : start_aead)(aead, setup))
        return &aead->base;
    release_aead(&aead->base);
    memory_free(aead);
    return NULL;
}

/* Finding a function takes longer than a hash, so these are found once. */
typedef struct {
    gcry_md_hd_t handle;
    size_t size;
    __typeof__(&gcry_md_reset) reset;
    __typeof__(&gcry_md_write) write;
    __typeof__(&gcry_md_read) read;
} KeyedHash;

static void run_hmac(void *context, uint8_t *out, Span first, Span second) {
    const KeyedHash *hmac = context;
    hmac->reset(hmac->handle);
    if (first.size)
        hmac->write(hmac->handle, first.data, first.size);
    if (second.size)
        hmac->write(hmac->handle, second.data, second.size);
    memcpy(out, hmac->read(hmac->handle, 0), hmac->size);
}

/* libgcrypt's own PBKDF2 frees its result unwiped. */
static bool run_pbkdf2(Output out, const Pbkdf2 *kdf, Span password) {
    static const int hashes[] = {
        0,          GCRY_MD_SHA1, GCRY_MD_SHA224, GCRY_MD_SHA256, GCRY_MD_SHA384, GCRY_MD_SHA512,
        GCRY_MD_MD5};
    KeyedHash hmac = {NULL, hash_size(kdf->hash), GCRYPT(gcry_md_reset), GCRYPT(gcry_md_write),
                      GCRYPT(gcry_md_read)};
    prepare();
    bool ok = GCRYPT(gcry_md_open)(&hmac.handle, hashes[kdf->hash], GCRY_MD_FLAG_HMAC) == 0 &&
              GCRYPT(gcry_md_setkey)(hmac.handle, password.size ? password.data : out.data,
                                     password.size) == 0;
    if (ok)
        pbkdf2_loop(out, kdf, run_hmac, &hmac, hmac.size);
    GCRYPT(gcry_md_close)(hmac.handle);
    return ok;
}

const Engine engine_gcrypt = {"gcrypt", run_pbkdf2, NULL, new_cbc, new_aead};
