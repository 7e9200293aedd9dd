#include "crypto/montgomery.h"

#include "base/constant_time.h"
#include "base/memory.h"
#include "crypto/mbedtls_versions.h"
#include "crypto/random.h"

#include <sodium.h>

/* Returns a code of mbedTLS's. */
static int x448(uint8_t *out, const uint8_t *scalar, const uint8_t *base) {
    static const uint8_t generator[X448_SIZE] = {5};
    uint8_t clamped[X448_SIZE];
    memcpy(clamped, scalar, sizeof clamped);
    clamped[0] &= 0xfc;
    clamped[X448_SIZE - 1] |= 0x80;
    mbedtls_ecp_group group;
    mbedtls_ecp_point point;
    mbedtls_mpi number;
    mbedtls_ecp_group_init(&group);
    mbedtls_ecp_point_init(&point);
    mbedtls_mpi_init(&number);
    size_t size;
    int ret; /* MBEDTLS_MPI_CHK sets it, and goes to cleanup on failure */
    MBEDTLS_MPI_CHK(mbedtls_ecp_group_load(&group, MBEDTLS_ECP_DP_CURVE448));
    MBEDTLS_MPI_CHK(
        mbedtls_ecp_point_read_binary(&group, &point, base ? base : generator, X448_SIZE));
    MBEDTLS_MPI_CHK(mbedtls_mpi_read_binary_le(&number, clamped, sizeof clamped));
    MBEDTLS_MPI_CHK(mbedtls_ecp_mul(&group, &point, &number, &point, random_for_blinding, NULL));
    MBEDTLS_MPI_CHK(mbedtls_ecp_point_write_binary(&group, &point, MBEDTLS_ECP_PF_UNCOMPRESSED,
                                                   &size, out, X448_SIZE));
cleanup:
    mbedtls_ecp_group_free(&group);
    mbedtls_ecp_point_free(&point);
    mbedtls_mpi_free(&number);
    wipe(clamped, sizeof clamped);
    return ret;
}

bool montgomery_multiply(uint8_t *product, Span scalar, const uint8_t *point, Error *error) {
    static const uint8_t zeros[X448_SIZE];
    if (!prepare_sodium(error))
        return false;
    int code;
    if (scalar.size == X448_SIZE)
        code = x448(product, scalar.data, point);
    else
        code = point ? crypto_scalarmult(product, scalar.data, point)
                     : crypto_scalarmult_base(product, scalar.data);
    if (scalar.size == X448_SIZE && is_lack_of_memory(code))
        return fail_memory(error);
    return (code == 0 && !mask_same_bytes(product, zeros, scalar.size)) ||
           FAIL(error, CMSENV_MALFORMED, "the public key is a point of small order");
}
