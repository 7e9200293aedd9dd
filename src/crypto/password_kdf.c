#include "crypto/password_kdf.h"

#include "crypto/engine.h"
#include "crypto/random.h"

#include <sodium.h>

bool pbkdf2_derive(Output out, const Pbkdf2 *kdf, Span password, Error *error) {
    return chosen_engine(kdf->engine)->run_pbkdf2(out, kdf, password) || fail_memory(error);
}

bool scrypt_derive(Output out, const Scrypt *kdf, Span password, Error *error) {
    static const uint8_t empty[1];
    if (!prepare_sodium(error))
        return false;
    return crypto_pwhash_scryptsalsa208sha256_ll(
               password.size ? password.data : empty, password.size,
               kdf->salt.size ? kdf->salt.data : empty, kdf->salt.size, kdf->cost, kdf->block_size,
               kdf->parallelism, out.data, out.size) == 0 ||
           fail_memory(error);
}
