#include "codec/read_algorithm.h"

#include <inttypes.h>

enum { LEAST_SALT = 8, LEAST_ITERATIONS = 100000, CRYPTLIB_ITERATIONS = 100000 };

static void take_salt(Checker *checker, KdfSpec *kdf, const Place *parameters, Span salt) {
    Place place = place_in(parameters, "salt");
    kdf->salt = salt;
    if (salt.size < LEAST_SALT)
        flag(checker, RULE_SHORT_SALT, &place, "the salt has %zu bytes; it should have 8 or more",
             salt.size);
}

static bool take_key_length(Checker *checker, KdfSpec *kdf, const Place *place,
                            const INTEGER_t *length, CipherSpec *kek) {
    if (!length)
        return true;
    kdf->has_key_length = true;
    kdf->key_length = integer_value(length);
    return settle_kek_size(checker, place, kek, kdf->key_length);
}

static bool check_iterations(Checker *checker, const Place *place, int64_t count) {
    if (count < 1) {
        flag(checker, RULE_ITERATION_COUNT, place,
             "the iteration count is %s, and must be 1 or more", count ? "negative" : "0");
        return false;
    }
    if (count < LEAST_ITERATIONS)
        flag(checker, RULE_FEW_ITERATIONS, place,
             "%" PRId64 " iterations make guessing cheap; use 100000 or more", count);
    if (count > CRYPTLIB_ITERATIONS)
        flag(checker, RULE_CRYPTLIB_ITERATIONS, place,
             "cryptlib refuses more than 100000 iterations");
    if ((uint64_t)count <= checker->limits->iterations)
        return true;
    flag(checker, RULE_COSTLY, place,
         "%s%" PRId64 " iterations are more than %" PRIu64 "; --max-iterations raises the limit",
         count == INT64_MAX ? "at least " : "", count, checker->limits->iterations);
    return false;
}

static bool read_pbkdf2(Checker *checker, KdfSpec *kdf, const Parameters *parameters,
                        CipherSpec *kek) {
    const PBKDF2_params_t *value = parameters->value;
    const Place *place = &parameters->place;
    Place count = place_in(place, "iterationCount"), length = place_in(place, "keyLength");
    Identifier prf = identifier_in(place, "prf", value->prf);
    take_salt(checker, kdf, place, BYTES_OF(value->salt));
    kdf->cost = integer_value(&value->iterationCount);
    bool ok = check_iterations(checker, &count, kdf->cost);
    ok &= take_key_length(checker, kdf, &length, value->keyLength, kek);
    if (value->keyLength)
        flag(checker, RULE_GPGSM_KEY_LENGTH, &length, "gpgsm 2.2 refuses a keyLength");
    if (!prf.value) {
        flag(checker, RULE_GPGSM_PRF, &prf.place, "gpgsm 2.2 wants an explicit prf");
        return ok;
    }
    ok &= read_plain_identifier(checker, &kdf->hash, &prf, SET_PRFS);
    if (kdf->hash.id == OID_HMAC_SHA1 && kdf->hash.parameters.size)
        flag(checker, RULE_NOT_DER, &prf.place, "DER omits a default value");
    return ok;
}

static bool check_scrypt(Checker *checker, const Place *place, const KdfSpec *kdf) {
    int64_t n = kdf->cost, r = kdf->block_size, p = kdf->parallelism;
    if (n < 2 || (n & (n - 1)) || r < 1 || p < 1 || r > ((1 << 30) - 1) / p ||
        (r < 4 && n >> (16 * r))) {
        flag(checker, RULE_SCRYPT_PARAMETERS, place,
             "N=%" PRId64 ", r=%" PRId64 ", p=%" PRId64 " are not valid for scrypt", n, r, p);
        return false;
    }
    uint64_t limit = checker->limits->scrypt_memory;
    if ((uint64_t)(n > p ? n : p) <= limit / 128 / (uint64_t)r)
        return true;
    flag(checker, RULE_COSTLY, place,
         "scrypt needs more than %" PRIu64 " bytes here; --max-scrypt-memory raises the limit",
         limit);
    return false;
}

static bool read_scrypt(Checker *checker, KdfSpec *kdf, const Parameters *parameters,
                        CipherSpec *kek) {
    const Scrypt_params_t *value = parameters->value;
    Place length = place_in(&parameters->place, "keyLength");
    take_salt(checker, kdf, &parameters->place, BYTES_OF(value->salt));
    kdf->cost = integer_value(&value->costParameter);
    kdf->block_size = integer_value(&value->blockSize);
    kdf->parallelism = integer_value(&value->parallelizationParameter);
    bool ok = check_scrypt(checker, &parameters->place, kdf);
    return take_key_length(checker, kdf, &length, value->keyLength, kek) && ok;
}

bool read_password_kdf(Checker *checker, KdfSpec *kdf, const Identifier *from, CipherSpec *kek) {
    Parameters parameters;
    if (!read_identifier(checker, &kdf->algorithm, &parameters, from, SET_PASSWORD_KDFS))
        return false;
    return kdf->algorithm.id == OID_PBKDF2 ? read_pbkdf2(checker, kdf, &parameters, kek)
                                           : read_scrypt(checker, kdf, &parameters, kek);
}
