/* Diffie-Hellman, from mbedTLS 2.28 and 3.6. */
#include "core/crypto/classic.h"
#include "core/crypto/crypto.h"

bool dh_power(uint8_t *out, const DhGroup *group, Span base, Span exponent, Error *error) {
    mbedtls_mpi p, q, y, x, result;
    mbedtls_mpi *const numbers[] = {&p, &q, &y, &x, &result};
    const Span given[] = {group->p, group->q, span_first(base, DH_MAX_SIZE + 1), exponent};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        mbedtls_mpi_init(numbers[i]);
    bool is_member = false;
    int ret; /* MBEDTLS_MPI_CHK sets it, and goes to cleanup on failure */
    for (size_t i = 0; i < COUNT_OF(given); i++)
        MBEDTLS_MPI_CHK(mbedtls_mpi_read_binary(numbers[i], given[i].data, given[i].size));
    MBEDTLS_MPI_CHK(mbedtls_mpi_sub_int(&result, &p, 1));
    if (mbedtls_mpi_cmp_int(&y, 1) <= 0 || mbedtls_mpi_cmp_mpi(&y, &result) >= 0)
        goto cleanup;
    /* mbedtls_mpi_exp_mod() of 2.28.3 ignores a failure to enlarge its result. */
    MBEDTLS_MPI_CHK(mbedtls_mpi_grow(&result, group->p.size / sizeof(mbedtls_mpi_uint) + 2));
    MBEDTLS_MPI_CHK(mbedtls_mpi_exp_mod(&result, &y, &q, &p, NULL));
    is_member = mbedtls_mpi_cmp_int(&result, 1) == 0;
    if (is_member) {
        MBEDTLS_MPI_CHK(mbedtls_mpi_exp_mod(&result, &y, &x, &p, NULL));
        MBEDTLS_MPI_CHK(mbedtls_mpi_write_binary(&result, out, group->p.size));
    }
cleanup:
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        mbedtls_mpi_free(numbers[i]);
    return check_mbedtls(ret, "Diffie-Hellman", error) &&
           (is_member ||
            FAIL(error, CMSENV_MALFORMED, "the Diffie-Hellman value is not in the key's group"));
}
