/* AES-CBC and AES-GCM for the content, from the script of the npm package. */
#include "core/crypto/engine.h"

typedef struct {
    Cipher base;
    Secret key;
} HostCbc;

/* The script leaves the next IV in place of this one. */
static bool run_cbc(Cipher *cbc, uint8_t *iv, uint8_t *out, Span in) {
    return HOST("cbc", out, in.size, host_number(cbc->direction),
                secret_span(&((HostCbc *)cbc)->key), span_of(iv, BLOCK_MAX), in) >= 0;
}

static Cipher *new_cbc(const CipherKey *key, Direction direction) {
    HostCbc *cbc = memory_new(sizeof *cbc);
    if (!cbc)
        return NULL;
    cbc->base = (Cipher){run_cbc, direction, BLOCK_MAX};
    secret_set(&cbc->key, key->bytes);
    return &cbc->base;
}

typedef struct {
    Aead base;
    Span id; /* by which the script knows it */
} HostGcm;

static bool run_gcm(Aead *gcm, uint8_t *out, Span in) {
    return HOST("gcmUpdate", out, in.size, ((HostGcm *)gcm)->id, in) >= 0;
}

static bool finish_gcm(Aead *gcm, uint8_t tag[AEAD_TAG_MAX]) {
    return gcm->verify || HOST("gcmTag", tag, AEAD_TAG_MAX, ((HostGcm *)gcm)->id) >= 0;
}

static bool verify_gcm(Aead *gcm, Span tag) {
    return HOST("gcmVerify", NULL, 0, ((HostGcm *)gcm)->id, tag) >= 0;
}

static Aead *new_gcm(const AeadSetup *setup) {
    int id = HOST("gcmStart", NULL, 0, host_number(setup->direction), setup->key, setup->nonce,
                  setup->aad);
    HostGcm *gcm = id >= 0 ? memory_new(sizeof *gcm) : NULL;
    if (gcm)
        *gcm = (HostGcm){
            {run_gcm, finish_gcm, .verify = setup->direction == DECRYPT ? verify_gcm : NULL},
            host_number((size_t)id)};
    return (Aead *)gcm;
}

const Engine engine_javascript = {"javascript", .cipher_new = new_cbc, .aead_new = new_gcm};
