/* Block ciphers with no padding, mostly in CBC mode. RC4 is one too here, with blocks of a byte and
 * no IV. In OFB and CFB mode, the last block may be short.
 */

#include "core/crypto/engine.h"
#include "core/crypto/reference.h"

Library cipher_library(CipherKind cipher) {
    if (cipher == CIPHER_RC5 || cipher == CIPHER_SKIPJACK)
        return LIBRARY_TOMCRYPT;
    if ((cipher == CIPHER_DES || cipher == CIPHER_DES3) && !reference_has(cipher, MODE_CBC, 0))
        return LIBRARY_NETTLE;
    if (cipher == CIPHER_ARIA)
        return LIBRARY_ARIA;
    if (cipher == CIPHER_IDEA || cipher == CIPHER_SEED || cipher == CIPHER_SM4)
        return LIBRARY_GCRYPT;
    return cipher >= CIPHER_RC2 ? LIBRARY_NETTLE : LIBRARY_NONE;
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
    Chained base;
    cmsenv_token token;
} TokenCbc;

static bool run_token(Chained *cbc, uint8_t *out, const uint8_t *in) {
    const cmsenv_token *token = &((TokenCbc *)cbc)->token;
    return (cbc->base.direction == ENCRYPT ? token->encrypt : token->decrypt)(
               token->context, out, in, cbc->base.block_size) == 0;
}

static Cipher *token_cbc_new(const CipherKey *key, Direction direction) {
    TokenCbc *cbc = memory_new(sizeof *cbc);
    if (cbc)
        *cbc = (TokenCbc){chained(key->cipher, direction, run_token), *key->token};
    return (Cipher *)cbc;
}

Cipher *cipher_new(const CipherKey *key, Direction direction, Error *error) {
    Library library = key->token ? LIBRARY_NONE : cipher_library(key->cipher);
    if (!library_require(library, "the cipher", error))
        return NULL;
    const Engine *engine = key->cipher == CIPHER_AES && !has_feedback(key->mode)
                               ? chosen_engine(key->engine)
                               : engine_of(library);
    Cipher *cbc = key->token ? token_cbc_new(key, direction) : engine->cipher_new(key, direction);
    if (!cbc && library == LIBRARY_GCRYPT)
        error_set(error, CMSENV_UNSUPPORTED,
                  "libgcrypt refuses the cipher or its key, as it does in FIPS mode");
    else if (!cbc)
        fail_memory(error);
    return cbc;
}

void cipher_free(Cipher *cbc) {
    if (cbc && cbc->release)
        cbc->release(cbc);
    memory_free(cbc);
}

bool cipher_run(Cipher *cbc, uint8_t *iv, uint8_t *out, Span in, Error *error) {
    return cbc->run(cbc, iv, out, in) || FAIL(error, CMSENV_SYSTEM, "the cipher or token failed");
}

bool ecb_run(Cipher *cbc, uint8_t *out, Span in, Error *error) {
    bool ok = true;
    for (; ok && in.size; out += cbc->block_size) {
        uint8_t no_chaining[BLOCK_MAX] = {0};
        ok = cipher_run(cbc, no_chaining, out, span_take(&in, cbc->block_size), error);
    }
    return ok;
}
