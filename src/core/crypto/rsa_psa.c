/* RSA beside mbedTLS 4, which has no raw RSA and no large numbers. hogweed and GMP do it all. */
#include "base/memory.h"
#include "core/crypto/hogweed.h"
#include "core/crypto/random.h"
#include "core/crypto/rsa.h"

struct Rsa {
    RsaNumbers numbers;
    uint8_t derived[3][RSA_MAX_SIZE];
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

Rsa *rsa_new(const RsaNumbers *numbers, Error *error) {
    Rsa *rsa = memory_new(sizeof *rsa);
    if (!rsa) {
        fail_memory(error);
        return NULL;
    }
    rsa->numbers = *numbers;
    if (check_public(numbers, error) &&
        (!numbers->prime1.size || hogweed_rsa_complete(&rsa->numbers, rsa->derived) ||
         fail_rsa_key(error)))
        return rsa;
    rsa_free(rsa);
    return NULL;
}

void rsa_free(Rsa *rsa) {
    memory_free(rsa);
}

bool rsa_encrypt(const RsaNumbers *key, uint8_t *out, const uint8_t *in, Error *error) {
    return check_public(key, error) && (hogweed_power(out, span_of(in, key->modulus.size),
                                                      key->public_exponent, key->modulus) ||
                                        fail_rsa_key(error));
}

/* A key that hogweed does not take goes by n and d alone, and the result is encrypted again. */
bool rsa_decrypt(Rsa *rsa, uint8_t *out, const uint8_t *in, EngineChoice engine, Error *error) {
    const RsaNumbers *key = &rsa->numbers;
    uint8_t again[RSA_MAX_SIZE];
    bool is_right = false;
    (void)engine;
    if (!prepare_sodium(error))
        return false;
    if (!hogweed_rsa_decrypt(out, &is_right, key, in))
        is_right = hogweed_power(out, span_of(in, key->modulus.size), key->private_exponent,
                                 key->modulus) &&
                   rsa_encrypt(key, again, out, error) && memcmp(again, in, key->modulus.size) == 0;
    return is_right || fail_rsa_key(error);
}
