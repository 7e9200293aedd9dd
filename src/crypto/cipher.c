#include "crypto/cipher.h"

#include "base/memory.h"
#include "crypto/engine.h"

bool cipher_is_built_in(CipherKind cipher) {
    return cipher != CIPHER_NONE && (cipher < CIPHER_RC2 || fast_engine != &engine_mbedtls);
}

void des_set_parity(uint8_t *key, size_t size) {
    for (size_t i = 0; i < size; i++) {
        unsigned bits = key[i] >> 1;
        bits ^= bits >> 4;
        bits ^= bits >> 2;
        bits ^= bits >> 1;
        key[i] = (uint8_t)((key[i] & 0xfe) | (~bits & 1));
    }
}

typedef struct {
    Cbc base;
    cmsenv_token token;
} TokenCbc;

static void exclusive_or(uint8_t *out, const uint8_t *in, size_t size) {
    for (size_t i = 0; i < size; i++)
        out[i] ^= in[i];
}

static bool run_token(Cbc *cbc, uint8_t *iv, uint8_t *out, Span in) {
    const cmsenv_token *token = &((TokenCbc *)cbc)->token;
    size_t size = cbc->block_size;
    uint8_t block[BLOCK_MAX];
    bool ok = true;
    for (; ok && in.size; out += size) {
        span_copy(block, span_take(&in, size));
        if (cbc->direction == ENCRYPT) {
            exclusive_or(block, iv, size);
            ok = token->encrypt(token->context, out, block, size) == 0;
            memcpy(iv, out, size);
        } else {
            ok = token->decrypt(token->context, out, block, size) == 0;
            exclusive_or(out, iv, size);
            memcpy(iv, block, size);
        }
    }
    wipe(block, sizeof block);
    return ok;
}

static Cbc *token_cbc_new(const CipherKey *key, Direction direction) {
    TokenCbc *cbc = memory_new(sizeof *cbc);
    if (cbc)
        *cbc = (TokenCbc){{run_token, direction, cipher_block_size(key->cipher)}, *key->token};
    return (Cbc *)cbc;
}

Cbc *cbc_new(const CipherKey *key, Direction direction, Error *error) {
    const Engine *engine = key->cipher >= CIPHER_RC2 ? fast_engine : &engine_mbedtls;
    if (key->cipher == CIPHER_AES)
        engine = chosen_engine(key->engine);
    Cbc *cbc = key->token ? token_cbc_new(key, direction) : engine->cbc_new(key, direction);
    if (!cbc)
        fail_memory(error);
    return cbc;
}

bool cbc_run(Cbc *cbc, uint8_t *iv, uint8_t *out, Span in, Error *error) {
    return cbc->run(cbc, iv, out, in) || FAIL(error, CMSENV_SYSTEM, "the cipher or token failed");
}

Gcm *gcm_new(const GcmSetup *setup, Error *error) {
    Gcm *gcm = chosen_engine(setup->engine)->gcm_new(setup);
    if (!gcm)
        fail_memory(error);
    return gcm;
}

bool gcm_run(Gcm *gcm, uint8_t *out, Span in, Error *error) {
    return gcm->run(gcm, out, in) || FAIL(error, CMSENV_SYSTEM, "AES-GCM failed");
}

bool gcm_finish(Gcm *gcm, uint8_t tag[GCM_TAG_MAX], Error *error) {
    return gcm->finish(gcm, tag) || FAIL(error, CMSENV_SYSTEM, "AES-GCM failed");
}

void gcm_free(Gcm *gcm) {
    if (gcm)
        gcm->destroy(gcm);
}

static bool add_tag_of_zeros(uint8_t *tag, const GcmSetup *setup, uint64_t size, Error *error) {
    static const uint8_t zeros[4096];
    uint8_t keystream[sizeof zeros], part[GCM_TAG_MAX] = {0};
    Gcm *gcm = gcm_new(setup, error);
    bool ok = gcm != NULL;
    for (uint64_t done = 0; ok && done < size; done += sizeof zeros)
        ok = gcm_run(gcm, keystream, span_of(zeros, smaller(size - done, sizeof zeros)), error);
    ok = ok && gcm_finish(gcm, part, error);
    exclusive_or(tag, part, sizeof part);
    gcm_free(gcm);
    wipe(keystream, sizeof keystream);
    wipe(part, sizeof part);
    return ok;
}

/* GCM takes its AAD first, but authAttrs follow the content. The tag is affine in its input, so
 * with Z a ciphertext of zeros as long as C: T(A, C) = T(none, C) ^ T(A, Z) ^ T(none, Z). */
bool gcm_add_late_aad(uint8_t tag[GCM_TAG_MAX], const GcmSetup *setup, uint64_t size,
                      Error *error) {
    GcmSetup with = *setup, without = *setup;
    with.direction = without.direction = DECRYPT;
    without.aad = NO_SPAN;
    return add_tag_of_zeros(tag, &with, size, error) &&
           add_tag_of_zeros(tag, &without, size, error);
}
