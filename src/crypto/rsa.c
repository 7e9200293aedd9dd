#include "crypto/rsa.h"

#include "base/memory.h"
#include "crypto/mbedtls_versions.h"
#include "crypto/random.h"

struct Rsa {
    mbedtls_rsa_context context;
};

/* Whether n = p * q, and d inverts e modulo p - 1 and q - 1. mbedTLS's own check of this gives one
 * code for a bad key and for a lack of memory. Returns a code of mbedTLS's. */
static int check_private_numbers(const mbedtls_rsa_context *context) {
    mbedtls_mpi n, primes[2], d, e, product;
    mbedtls_mpi *const numbers[] = {&n, &primes[0], &primes[1], &d, &e, &product};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        mbedtls_mpi_init(numbers[i]);
    int ret; /* MBEDTLS_MPI_CHK sets it, and goes to cleanup on failure */
    MBEDTLS_MPI_CHK(mbedtls_rsa_export(context, &n, &primes[0], &primes[1], &d, &e));
    MBEDTLS_MPI_CHK(mbedtls_mpi_mul_mpi(&product, &primes[0], &primes[1]));
    bool fit = mbedtls_mpi_cmp_mpi(&product, &n) == 0 && mbedtls_mpi_cmp_mpi(&d, &n) < 0;
    for (size_t i = 0; i < COUNT_OF(primes); i++) {
        MBEDTLS_MPI_CHK(mbedtls_mpi_sub_int(&primes[i], &primes[i], 1));
        MBEDTLS_MPI_CHK(mbedtls_mpi_mul_mpi(&product, &d, &e));
        MBEDTLS_MPI_CHK(mbedtls_mpi_mod_mpi(&product, &product, &primes[i]));
        fit &= mbedtls_mpi_cmp_int(&product, 1) == 0;
    }
    ret = fit ? 0 : MBEDTLS_ERR_RSA_KEY_CHECK_FAILED;
cleanup:
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        mbedtls_mpi_free(numbers[i]);
    return ret;
}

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
    int code = mbedtls_rsa_import_raw(context, n.data, n.size, p.data, p.size, q.data, q.size,
                                      d.data, d.size, e.data, e.size);
    if (!code)
        code = mbedtls_rsa_complete(context);
    if (!code)
        code = mbedtls_rsa_check_pubkey(context);
    if (!code && d.size)
        code = check_private_numbers(context);
    if (!code)
        return rsa;
    if (is_lack_of_memory(code))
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

/* mbedtls_mpi_exp_mod() of 2.28.3 does not check two copies. A failure of the first does no harm.
 * The second stores the result, and allocates nothing here, where that replaces the input. */
bool rsa_encrypt(const RsaNumbers *key, uint8_t *out, const uint8_t *in, Error *error) {
    Rsa *rsa = rsa_new(key, error);
    bool ok = rsa && check_mbedtls(mbedtls_rsa_public(&rsa->context, in, out), "RSA", error);
    rsa_free(rsa);
    return ok;
}

/* mbedTLS checks the result of a private operation by encrypting it again. */
bool rsa_decrypt(Rsa *rsa, uint8_t *out, const uint8_t *in, Error *error) {
    return prepare_sodium(error) &&
           check_mbedtls(mbedtls_rsa_private(&rsa->context, random_for_blinding, NULL, in, out),
                         "RSA", error);
}
