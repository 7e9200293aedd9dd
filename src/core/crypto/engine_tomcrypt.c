/* RC5 and Skipjack, from LibTomCrypt. */
#include "core/crypto/engine.h"

#include <tomcrypt.h>

#define TOMCRYPT(name) LIBRARY_FUNCTION(LIBRARY_TOMCRYPT, name)

typedef struct {
    Chained base;
    __typeof__(&rc5_ecb_encrypt) function;
    symmetric_key schedule;
} TomCbc;

static bool run_block(Chained *base, uint8_t *out, const uint8_t *in) {
    TomCbc *cbc = (TomCbc *)base;
    return cbc->function(in, out, &cbc->schedule) == CRYPT_OK;
}

/* LibTomCrypt takes no key under 8 bytes. RC5 fills its last word of 4 bytes with zeros (RFC 2040,
 * 5.2), so a key of 5 to 7 is the same as that key with zeros after it. */
static int set_rc5_key(symmetric_key *schedule, const CipherKey *key) {
    uint8_t padded[8] = {0};
    Span bytes = key->bytes;
    if (bytes.size < sizeof padded) {
        span_copy(padded, bytes);
        bytes = span_of(padded, sizeof padded);
    }
    int code = TOMCRYPT(rc5_setup)(bytes.data, (int)bytes.size, (int)key->rounds, schedule);
    wipe(padded, sizeof padded);
    return code;
}

static Cipher *new_cbc(const CipherKey *key, Direction direction) {
    TomCbc *cbc = memory_new(sizeof *cbc);
    if (!cbc)
        return NULL;
    cbc->base = chained(key->cipher, direction, run_block);
    bool encrypt = direction == ENCRYPT;
    int code;
    if (key->cipher == CIPHER_RC5) {
        code = set_rc5_key(&cbc->schedule, key);
        cbc->function = encrypt ? TOMCRYPT(rc5_ecb_encrypt) : TOMCRYPT(rc5_ecb_decrypt);
    } else {
        code = TOMCRYPT(skipjack_setup)(key->bytes.data, (int)key->bytes.size, 0, &cbc->schedule);
        cbc->function = encrypt ? TOMCRYPT(skipjack_ecb_encrypt) : TOMCRYPT(skipjack_ecb_decrypt);
    }
    if (code == CRYPT_OK)
        return &cbc->base.base;
    memory_free(cbc);
    return NULL;
}

const Engine engine_tomcrypt = {"tomcrypt", .cipher_new = new_cbc};
