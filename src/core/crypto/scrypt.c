/* scrypt, from libsodium. Callers check the cost first. */
#include "core/crypto/crypto.h"

#include <sodium.h>

bool scrypt_derive(Output out, const Scrypt *kdf, Span password, Error *error) {
    if (!prepare_sodium(error) || !report_progress(kdf->progress, 0, 1, error))
        return false;
    if (crypto_pwhash_scryptsalsa208sha256_ll(data_of(password), password.size, data_of(kdf->salt),
                                              kdf->salt.size, kdf->cost, kdf->block_size,
                                              kdf->parallelism, out.data, out.size) != 0)
        return fail_memory(error);
    return report_progress(kdf->progress, 1, 1, error);
}
