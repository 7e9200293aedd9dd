/* X25519 and X448 (RFC 7748). Scalars and points are little-endian, and have the same size. */

#include "core/crypto/reference.h"

#include <sodium.h>

bool montgomery_multiply(uint8_t *product, Span scalar, const uint8_t *point, Error *error) {
    static const uint8_t zeros[X448_SIZE], generator[X448_SIZE] = {5};
    if (!prepare_sodium(error))
        return false;
    int code = 0;
    if (scalar.size != X448_SIZE)
        code = point ? crypto_scalarmult(product, scalar.data, point)
                     : crypto_scalarmult_base(product, scalar.data);
    else if (!reference_x448(product, scalar.data, point ? point : generator, error))
        return false;
    return (code == 0 && !mask_same_bytes(product, zeros, scalar.size)) || fail_small_order(error);
}
