/* RSA beside mbedTLS 4, which has no raw RSA and no large numbers. hogweed and GMP do it all. */
#include "core/crypto/crypto.h"
#include "core/crypto/hogweed.h"

struct Rsa {
    HogweedRsa *prepared; /* NULL for a public key */
};

static bool is_odd(Span number) {
    return number.size && number.data[number.size - 1] % 2;
}

static bool check_public(const RsaNumbers *key, Error *error) {
    Span n = key->modulus, e = key->public_exponent;
    return library_require(LIBRARY_HOGWEED, "RSA with mbedTLS 4", error) &&
           ((is_odd(n) && is_odd(e) && n.size >= 16 && n.size <= RSA_MAX_SIZE &&
             (e.size > 1 || e.data[0] > 1) &&
             (e.size < n.size || (e.size == n.size && memcmp(e.data, n.data, n.size) < 0))) ||
            fail_rsa_key(error));
}

static bool prepare(Rsa *rsa, RsaNumbers numbers, Error *error) {
    uint8_t derived[3][RSA_MAX_SIZE];
    bool is_key = !numbers.prime1.size || hogweed_rsa_complete(&numbers, derived);
    rsa->prepared = is_key ? hogweed_rsa_new(&numbers) : NULL;
    wipe(derived, sizeof derived);
    return rsa->prepared || (is_key ? fail_memory(error) : fail_rsa_key(error));
}

Rsa *rsa_new(const RsaNumbers *numbers, Error *error) {
    Rsa *rsa = memory_new_zeroed(sizeof *rsa);
    if (rsa ? check_public(numbers, error) &&
                  (!numbers->private_exponent.size || prepare(rsa, *numbers, error))
            : fail_memory(error))
        return rsa;
    rsa_release(rsa);
    return NULL;
}

void rsa_release(Rsa *rsa) {
    if (rsa)
        memory_free(rsa->prepared);
    memory_free(rsa);
}

bool rsa_encrypt(const RsaNumbers *key, uint8_t *out, const uint8_t *in, EngineChoice engine,
                 Error *error) {
    (void)key, (void)out, (void)in, (void)engine, (void)error;
    hogweed_rsa_encrypt(key, out, in);
    return true;
}

bool rsa_decrypt(Rsa *rsa, uint8_t *out, const uint8_t *in, EngineChoice engine, Error *error) {
    (void)engine;
    return prepare_sodium(error) &&
           (hogweed_rsa_decrypt(rsa->prepared, out, in) || fail_rsa_key(error));
}
