/* AES-GCM for the content, from the script of the npm package. */
#include "core/crypto/engine.h"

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
                  setup->aad, setup->whole, setup->stated_tag);
    bool verifies = setup->direction == DECRYPT && host_streams_gcm(ENGINE_AUTO);
    HostGcm *gcm = id >= 0 ? memory_new(sizeof *gcm) : NULL;
    if (gcm)
        *gcm = (HostGcm){{run_gcm, finish_gcm, .verify = verifies ? verify_gcm : NULL},
                         host_number((size_t)id)};
    return (Aead *)gcm;
}

const Engine engine_javascript = {"javascript", .aead_new = new_gcm};
