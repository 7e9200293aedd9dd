#include "crypto/ml_kem.h"

#include "crypto/libraries.h"

#include <stdio.h>

const MlKem ml_kem_512 = {512, 128, 800, 1632, 768};
const MlKem ml_kem_768 = {768, 192, 1184, 2400, 1088};
const MlKem ml_kem_1024 = {1024, 256, 1568, 3168, 1568};

/* Each function of fips203.h takes three arrays, and returns a code. The header is not included, so
 * that a build on a system without it still works where the library is installed. */
typedef uint8_t Function(const uint8_t *first, const uint8_t *second, uint8_t *third);
enum { DESERIALIZATION_ERROR = 3 };

static bool call(const MlKem *kem, const char *operation, const uint8_t *first,
                 const uint8_t *second, uint8_t *third, Error *error) {
    char name[40];
    if (!library_require(LIBRARY_FIPS203, "ML-KEM", error))
        return false;
    (void)snprintf(name, sizeof name, "ml_kem_%u_%s", kem->number, operation);
    uint8_t code = ((Function *)library_function(LIBRARY_FIPS203, name))(first, second, third);
    if (code == DESERIALIZATION_ERROR)
        return FAIL(error, CMSENV_MALFORMED, "the ML-KEM key is not valid");
    return code == 0 || FAIL(error, CMSENV_SYSTEM, "libfips203 failed with code %u", code);
}

bool ml_kem_expand(const MlKem *kem, uint8_t *public_key, uint8_t *private_key, const uint8_t *seed,
                   Error *error) {
    return call(kem, "keygen_from_seed", seed, public_key, private_key, error);
}

bool ml_kem_encapsulate(const MlKem *kem, uint8_t *secret, uint8_t *ciphertext,
                        const uint8_t *public_key, Error *error) {
    return call(kem, "encaps", public_key, ciphertext, secret, error);
}

bool ml_kem_decapsulate(const MlKem *kem, uint8_t *secret, const uint8_t *ciphertext,
                        const uint8_t *private_key, Error *error) {
    return call(kem, "decaps", private_key, ciphertext, secret, error);
}
