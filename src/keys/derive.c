#include "keys/derive.h"

#include "crypto/password_kdf.h"

enum { SCRYPT_PASSES = 4 };

Budget budget_of(const Limits *limits) {
    return (Budget){limits->iterations, limits->scrypt_memory,
                    SCRYPT_PASSES * limits->scrypt_memory};
}

bool budget_spend(Budget *budget, const KdfSpec *kdf, Error *error) {
    uint64_t cost = (uint64_t)kdf->cost;
    if (kdf->algorithm.id == OID_PBKDF2) {
        if (cost > budget->iterations)
            return FAIL(error, CMSENV_LIMIT,
                        "it takes more iterations, in all, than one password may cost; "
                        "--max-iterations raises the limit");
        budget->iterations -= cost;
        return true;
    }
    /* Hashing a lane in and out costs about as much as 32 steps of mixing it. */
    uint64_t lane = 128 * (uint64_t)kdf->block_size * (cost < 32 ? 32 : cost);
    if (128 * (uint64_t)kdf->block_size * cost > budget->scrypt_memory ||
        (uint64_t)kdf->parallelism > budget->scrypt_bytes / lane)
        return FAIL(error, CMSENV_LIMIT,
                    "scrypt takes more work than one password may cost; --max-scrypt-memory raises "
                    "the limit");
    budget->scrypt_bytes -= lane * (uint64_t)kdf->parallelism;
    return true;
}

bool derive_from_password(Secret *key, const KdfSpec *kdf, Span password, Error *error) {
    Output out = {key->bytes, key->size};
    if (kdf->algorithm.id == OID_PBKDF2)
        return pbkdf2_derive(out,
                             &(Pbkdf2){hash_or_sha1(&kdf->hash), kdf->salt, (uint32_t)kdf->cost},
                             password, error);
    Scrypt scrypt = {kdf->salt, (uint64_t)kdf->cost, (uint32_t)kdf->block_size,
                     (uint32_t)kdf->parallelism};
    return scrypt_derive(out, &scrypt, password, error);
}
