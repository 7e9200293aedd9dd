/* IDEA, from libgcrypt. */
#include "base/memory.h"
#include "crypto/engine.h"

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

const Engine engine_gcrypt = {"gcrypt", .cbc_new = new_cbc};
