#include "crypto/rsa.h"

#include "base/memory.h"
#include "crypto/mbedtls_versions.h"
#include "crypto/random.h"

struct Rsa {
    mbedtls_rsa_context context;
};

Rsa *rsa_new(const RsaNumbers *numbers, Error *error) {
    Rsa *rsa = memory_new(sizeof *rsa);
    if (!rsa) {
        fail_memory(error);
        return NULL;
    }
    mbedtls_rsa_context *context = &rsa->context;
    portable_rsa_init(context);
    Span n = numbers->modulus, e = numbers->public_exponent, d = numbers->private_exponent;
    Span p = numbers->prime1, q = numbers->prime2;
    errno = 0;
    if (mbedtls_rsa_import_raw(context, n.data, n.size, p.data, p.size, q.data, q.size, d.data,
                               d.size, e.data, e.size) == 0 &&
        mbedtls_rsa_complete(context) == 0 &&
        (d.size ? mbedtls_rsa_check_privkey(context) : mbedtls_rsa_check_pubkey(context)) == 0 &&
        !allocation_failed())
        return rsa;
    if (allocation_failed())
        fail_memory(error);
    else
        error_set(error, CMSENV_MALFORMED, "the numbers of the RSA key do not belong together");
    rsa_free(rsa);
    return NULL;
}

void rsa_free(Rsa *rsa) {
    if (rsa)
        mbedtls_rsa_free(&rsa->context);
    memory_free(rsa);
}

bool rsa_encrypt(const RsaNumbers *key, uint8_t *out, const uint8_t *in, Error *error) {
    Rsa *rsa = rsa_new(key, error);
    bool ok =
        rsa && check_mbedtls(mbedtls_rsa_public(&rsa->context, in, out) || allocation_failed(),
                             "RSA", error);
    rsa_free(rsa);
    return ok;
}

bool rsa_decrypt(Rsa *rsa, uint8_t *out, const uint8_t *in, Error *error) {
    if (!prepare_sodium(error))
        return false;
    errno = 0;
    int code = mbedtls_rsa_private(&rsa->context, random_for_blinding, NULL, in, out);
    return check_mbedtls(code || allocation_failed(), "RSA", error);
}
