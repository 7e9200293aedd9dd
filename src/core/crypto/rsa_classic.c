/* RSA, from hogweed or else from mbedTLS 2.28 and 3.6. */
#include "core/crypto/classic.h"
#include "core/crypto/crypto.h"
#include "core/crypto/hogweed.h"

#include <stdatomic.h>

struct Rsa {
    mbedtls_rsa_context context; /* gets the private numbers when it first needs them */
    Lock lock;                   /* for that context, since handles may share a key */
    bool is_complete;
    HogweedRsa *prepared;
    RsaNumbers numbers;
    uint8_t derived[3][RSA_MAX_SIZE];
};

static int store_derived(Span *span, uint8_t *room, const mbedtls_mpi *number) {
    *span = span_of(room, mbedtls_mpi_size(number));
    return mbedtls_mpi_write_binary(number, room, span->size);
}

/* Checks that n = p * q, and that d inverts e modulo p - 1 and q - 1. mbedTLS's own check of this
 * gives one code for a bad key and for a lack of memory. Then derives the numbers for the Chinese
 * remainder theorem, which some files get wrong. Returns a code of mbedTLS's. */
static int check_and_derive(Rsa *rsa) {
    RsaNumbers *key = &rsa->numbers;
    mbedtls_mpi n, e, d, primes[2], inverse, less, power, product;
    mbedtls_mpi *const numbers[] = {&n,       &e,    &d,     &primes[0], &primes[1],
                                    &inverse, &less, &power, &product};
    const Span given[] = {key->modulus,          key->public_exponent,
                          key->private_exponent, key->prime1,
                          key->prime2,           span_first(key->coefficient, key->prime1.size)};
    Span *const exponents[] = {&key->exponent1, &key->exponent2};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        mbedtls_mpi_init(numbers[i]);
    int ret; /* MBEDTLS_MPI_CHK sets it, and goes to cleanup on failure */
    for (size_t i = 0; i < COUNT_OF(given); i++)
        MBEDTLS_MPI_CHK(mbedtls_mpi_read_binary(numbers[i], given[i].data, given[i].size));
    MBEDTLS_MPI_CHK(mbedtls_mpi_mul_mpi(&product, &primes[0], &primes[1]));
    bool fit = mbedtls_mpi_cmp_mpi(&product, &n) == 0 && mbedtls_mpi_cmp_mpi(&d, &n) < 0;
    for (size_t i = 0; i < COUNT_OF(primes); i++) {
        MBEDTLS_MPI_CHK(mbedtls_mpi_sub_int(&less, &primes[i], 1));
        MBEDTLS_MPI_CHK(mbedtls_mpi_mod_mpi(&power, &d, &less));
        MBEDTLS_MPI_CHK(store_derived(exponents[i], rsa->derived[i], &power));
        MBEDTLS_MPI_CHK(mbedtls_mpi_mul_mpi(&product, &power, &e));
        MBEDTLS_MPI_CHK(mbedtls_mpi_mod_mpi(&product, &product, &less));
        fit &= mbedtls_mpi_cmp_int(&product, 1) == 0;
    }
    MBEDTLS_MPI_CHK(mbedtls_mpi_mul_mpi(&product, &inverse, &primes[1]));
    MBEDTLS_MPI_CHK(mbedtls_mpi_mod_mpi(&product, &product, &primes[0]));
    if (mbedtls_mpi_cmp_int(&product, 1) != 0)
        MBEDTLS_MPI_CHK(mbedtls_mpi_inv_mod(&inverse, &primes[1], &primes[0]));
    MBEDTLS_MPI_CHK(store_derived(&key->coefficient, rsa->derived[2], &inverse));
    ret = fit ? 0 : MBEDTLS_ERR_RSA_KEY_CHECK_FAILED;
cleanup:
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        mbedtls_mpi_free(numbers[i]);
    return ret;
}

static bool fail_key(int code, Error *error) {
    return is_lack_of_memory(code) ? fail_memory(error) : fail_rsa_key(error);
}

Rsa *rsa_new(const RsaNumbers *numbers, Error *error) {
    bool is_for_hogweed = false;
    if (numbers->private_exponent.size &&
        !library_look_for(&is_for_hogweed, LIBRARY_HOGWEED, error))
        return NULL;
    Rsa *rsa = memory_new(sizeof *rsa);
    if (!rsa) {
        fail_memory(error);
        return NULL;
    }
    mbedtls_rsa_context *context = &rsa->context;
    portable_rsa_init(context);
    rsa->numbers = *numbers;
    rsa->lock = (Lock)LOCK_INITIALIZER;
    rsa->is_complete = false;
    rsa->prepared = NULL;
    Span n = numbers->modulus, e = numbers->public_exponent;
    int code =
        mbedtls_rsa_import_raw(context, n.data, n.size, NULL, 0, NULL, 0, NULL, 0, e.data, e.size);
    if (!code)
        code = mbedtls_rsa_complete(context);
    if (!code)
        code = mbedtls_rsa_check_pubkey(context);
    /* GMP checks a large key much faster. */
    if (!code && numbers->prime1.size && is_for_hogweed)
        code = hogweed_rsa_complete(&rsa->numbers, rsa->derived) ? 0
                                                                 : MBEDTLS_ERR_RSA_KEY_CHECK_FAILED;
    else if (!code && numbers->prime1.size)
        code = check_and_derive(rsa);
    rsa->prepared = !code && is_for_hogweed ? hogweed_rsa_new(&rsa->numbers) : NULL;
    if (code ? fail_key(code, error) : !is_for_hogweed || rsa->prepared || fail_memory(error))
        return rsa;
    rsa_release(rsa);
    return NULL;
}

void rsa_release(Rsa *rsa) {
    if (!rsa)
        return;
    mbedtls_rsa_free(&rsa->context);
    memory_free(rsa->prepared);
    memory_free(rsa);
}

/* mbedtls_mpi_exp_mod() of 2.28.3 does not check two copies. A failure of the first does no harm.
 * The second stores the result, and allocates nothing here, where that replaces the input. */
bool rsa_encrypt(const RsaNumbers *key, uint8_t *out, const uint8_t *in, EngineChoice engine,
                 Error *error) {
    enum { WORTH_LOADING = 16 }; /* operations, after which hogweed has paid for that */
    static atomic_ullong count;
    if (engine == ENGINE_AUTO &&
        HOST("rsaPublic", out, key->modulus.size, span_of(in, key->modulus.size), key->modulus,
             key->public_exponent) >= 0)
        return true;
    if (engine == ENGINE_AUTO && count++ >= WORTH_LOADING && library_is_present(LIBRARY_HOGWEED)) {
        hogweed_rsa_encrypt(key, out, in);
        return true;
    }
    Rsa *rsa = rsa_new(&(RsaNumbers){key->modulus, key->public_exponent}, error);
    bool ok = rsa && check_mbedtls(mbedtls_rsa_public(&rsa->context, in, out), "RSA", error);
    rsa_release(rsa);
    return ok;
}

/* mbedTLS takes two primes only, so this goes by n and d alone. A random factor r blinds the input,
 * and the result is checked by encrypting it again. Returns a code of mbedTLS's. */
static int decrypt_without_primes(const RsaNumbers *key, uint8_t *out, const uint8_t *in) {
    size_t size = key->modulus.size;
    mbedtls_mpi n, e, d, c, r, factor, m;
    mbedtls_mpi *const numbers[] = {&n, &e, &d, &c, &r, &factor, &m};
    const Span given[] = {key->modulus, key->public_exponent, key->private_exponent, {in, size}};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        mbedtls_mpi_init(numbers[i]);
    int ret; /* MBEDTLS_MPI_CHK sets it, and goes to cleanup on failure */
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        /* With this much room, the unchecked copies in mbedtls_mpi_exp_mod() cannot fail. */
        MBEDTLS_MPI_CHK(i < COUNT_OF(given)
                            ? mbedtls_mpi_read_binary(numbers[i], given[i].data, given[i].size)
                            : mbedtls_mpi_grow(numbers[i], size / sizeof(mbedtls_mpi_uint) + 2));
    }
    MBEDTLS_MPI_CHK(mbedtls_mpi_fill_random(&r, size - 1, random_for_blinding, NULL));
    MBEDTLS_MPI_CHK(mbedtls_mpi_exp_mod(&factor, &r, &e, &n, NULL));
    MBEDTLS_MPI_CHK(mbedtls_mpi_mul_mpi(&factor, &factor, &c));
    MBEDTLS_MPI_CHK(mbedtls_mpi_mod_mpi(&factor, &factor, &n));
    MBEDTLS_MPI_CHK(mbedtls_mpi_exp_mod(&m, &factor, &d, &n, NULL));
    MBEDTLS_MPI_CHK(mbedtls_mpi_inv_mod(&r, &r, &n));
    MBEDTLS_MPI_CHK(mbedtls_mpi_mul_mpi(&m, &m, &r));
    MBEDTLS_MPI_CHK(mbedtls_mpi_mod_mpi(&m, &m, &n));
    MBEDTLS_MPI_CHK(mbedtls_mpi_exp_mod(&factor, &m, &e, &n, NULL));
    ret = mbedtls_mpi_cmp_mpi(&factor, &c) ? MBEDTLS_ERR_RSA_KEY_CHECK_FAILED
                                           : mbedtls_mpi_write_binary(&m, out, size);
cleanup:
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        mbedtls_mpi_free(numbers[i]);
    return ret;
}

/* mbedTLS too checks the result by encrypting it again. Returns a code of mbedTLS's. */
static int decrypt_with_primes(Rsa *rsa, uint8_t *out, const uint8_t *in) {
    Span p = rsa->numbers.prime1, q = rsa->numbers.prime2, d = rsa->numbers.private_exponent;
    lock_take(&rsa->lock);
    int code = rsa->is_complete ? 0
                                : mbedtls_rsa_import_raw(&rsa->context, NULL, 0, p.data, p.size,
                                                         q.data, q.size, d.data, d.size, NULL, 0);
    if (!code && !rsa->is_complete)
        code = mbedtls_rsa_complete(&rsa->context);
    rsa->is_complete = !code;
    code = code ? code : mbedtls_rsa_private(&rsa->context, random_for_blinding, NULL, in, out);
    lock_release(&rsa->lock);
    return code;
}

bool rsa_decrypt(Rsa *rsa, uint8_t *out, const uint8_t *in, EngineChoice engine, Error *error) {
    const RsaNumbers *key = &rsa->numbers;
    size_t size = key->modulus.size;
    if (engine == ENGINE_AUTO && key->prime1.size &&
        HOST("rsaPrivate", out, size, span_of(in, size), HOST_RSA(*key)) >= 0)
        return true;
    if (!prepare_sodium(error))
        return false;
    if (engine == ENGINE_AUTO && rsa->prepared)
        return hogweed_rsa_decrypt(rsa->prepared, out, in) || fail_rsa_key(error);
    if (key->prime1.size)
        return check_mbedtls(decrypt_with_primes(rsa, out, in), "RSA", error);
    int code = decrypt_without_primes(key, out, in);
    return !code || fail_key(code, error);
}
