/* ML-KEM (FIPS 203), from libfips203, which must be present. */
#include "core/crypto/crypto.h"

const MlKem ml_kem_512 = {512, 128, 800, 1632, 768};
const MlKem ml_kem_768 = {768, 192, 1184, 2400, 1088};
const MlKem ml_kem_1024 = {1024, 256, 1568, 3168, 1568};

/* Each function of fips203.h takes three arrays, and returns a code. The header is not included, so
 * that a build on a system without it still works where the library is installed. */
typedef uint8_t Function(const uint8_t *first, const uint8_t *second, uint8_t *third);
enum { DESERIALIZATION_ERROR = 3 };

typedef enum { EXPAND, ENCAPSULATE, DECAPSULATE } Step;

#if LIBRARIES_ARE_LINKED && defined(CMSENV_FIPS203)

#define OF_EACH_SIZE(operation)                                                                    \
    ml_kem_512_##operation, ml_kem_768_##operation, ml_kem_1024_##operation
Function OF_EACH_SIZE(keygen_from_seed), OF_EACH_SIZE(encaps), OF_EACH_SIZE(decaps);

static Function *function_of(const MlKem *kem, Step step) {
    static Function *const functions[][3] = {
        {OF_EACH_SIZE(keygen_from_seed)}, {OF_EACH_SIZE(encaps)}, {OF_EACH_SIZE(decaps)}};
    return functions[step][kem->number / 256 - 2];
}

#else

static Function *function_of(const MlKem *kem, Step step) {
    static const char *const steps[] = {"keygen_from_seed", "encaps", "decaps"};
    char name[40];
    (void)snprintf(name, sizeof name, "ml_kem_%u_%s", kem->number, steps[step]);
    AnyFunction *_Atomic found = NULL;
    return (Function *)library_function(&found, LIBRARY_FIPS203, name);
}

#endif

static bool call(const MlKem *kem, Step step, const uint8_t *first, const uint8_t *second,
                 uint8_t *third, Error *error) {
    if (!library_require(LIBRARY_FIPS203, "ML-KEM", error))
        return false;
    uint8_t code = function_of(kem, step)(first, second, third);
    if (code == DESERIALIZATION_ERROR)
        return FAIL(error, CMSENV_MALFORMED, "the ML-KEM key is not valid");
    return code == 0 || FAIL(error, CMSENV_SYSTEM, "libfips203 failed with code %u", code);
}

bool ml_kem_expand(const MlKem *kem, uint8_t *public_key, uint8_t *private_key, const uint8_t *seed,
                   Error *error) {
    return call(kem, EXPAND, seed, public_key, private_key, error);
}

bool ml_kem_encapsulate(const MlKem *kem, uint8_t *secret, uint8_t *ciphertext,
                        const uint8_t *public_key, Error *error) {
    return call(kem, ENCAPSULATE, public_key, ciphertext, secret, error);
}

bool ml_kem_decapsulate(const MlKem *kem, uint8_t *secret, const uint8_t *ciphertext,
                        const uint8_t *private_key, Error *error) {
    return call(kem, DECAPSULATE, private_key, ciphertext, secret, error);
}
