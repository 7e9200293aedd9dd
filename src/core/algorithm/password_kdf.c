/* PBKDF2 (RFC 8018) and scrypt (RFC 7914): their parameters, their cost, and the derivation. */
#include "core/algorithm/algorithm.h"

enum { LEAST_SALT = 8, LEAST_ITERATIONS = 100000, CRYPTLIB_ITERATIONS = 100000 };

/* ---- Reading ---- */

static void take_salt(Checker *checker, PasswordKdf *kdf, const Location *parameters, Span salt) {
    Location place = place_in(parameters, "salt");
    kdf->salt = salt;
    size_t size = salt.size - (salt_is_labelled(salt) ? AEAD_LABEL.size : 0);
    if (size < LEAST_SALT)
        flag(checker, RULE_SHORT_SALT, &place, "the salt has %zu bytes; it should have 8 or more",
             size);
}

static bool take_key_length(Checker *checker, PasswordKdf *kdf, const Location *place,
                            const INTEGER_t *length, CipherSpec *kek) {
    if (!length)
        return true;
    kdf->has_key_length = true;
    kdf->key_length = integer_value(length);
    if (kek->algorithm.id == OID_DES3_CBC && kdf->key_length == 16)
        flag(checker, RULE_DES3_KEY_LENGTH, place, "des-ede3-cbc has a key of 24 bytes, not 16");
    return settle_kek_size(checker, place, kek, kdf->key_length);
}

static bool check_iterations(Checker *checker, const Location *place, int64_t count) {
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
    if ((uint64_t)count <= checker->settings->limits.iterations)
        return true;
    flag(checker, RULE_COSTLY, place,
         "%s%" PRId64 " iterations are more than %" PRIu64 "; " OPTION
         "max-iterations raises the limit",
         count == INT64_MAX ? "at least " : "", count, checker->settings->limits.iterations);
    return false;
}

static bool read_pbkdf2(Checker *checker, PasswordKdf *kdf, const Location *place,
                        const PBKDF2_params_t *value, CipherSpec *kek) {
    Location count = place_in(place, "iterationCount"), length = place_in(place, "keyLength");
    Identifier prf = identifier_in(place, "prf", value->prf);
    take_salt(checker, kdf, place, BYTES_OF(value->salt));
    const Settings *settings = checker->settings;
    kdf->cost = settings->iterations ? settings->iterations : integer_value(&value->iterationCount);
    if (kdf->cost < 0 && value->iterationCount.size == 1) {
        kdf->cost = value->iterationCount.buf[0];
        flag(checker, RULE_ITERATION_SIGN, &count,
             "the iteration count is one byte with no zero before it, which makes %" PRId64
             " negative",
             kdf->cost);
    }
    bool ok = check_iterations(checker, &count, kdf->cost);
    ok &= take_key_length(checker, kdf, &length, value->keyLength, kek);
    if (value->keyLength)
        flag(checker, RULE_GPGSM_KEY_LENGTH, &length, "gpgsm 2.2 refuses a keyLength");
    if (settings->prf) {
        kdf->prf = algorithm_id((ObjectId)settings->prf);
        return ok;
    }
    if (!prf.value) {
        flag(checker, RULE_GPGSM_PRF, &prf.place, "gpgsm 2.2 wants an explicit prf");
        return ok;
    }
    ok &= read_plain_identifier(checker, &kdf->prf, &prf, SET_PRFS);
    if (kdf->prf.id == OID_HMAC_SHA1 && !kdf->prf.parameters.size)
        flag(checker, RULE_PARAMETER_MISSING, &prf.place, "hmacWithSHA1 must have NULL parameters");
    if (kdf->prf.id == OID_HMAC_SHA1 && kdf->prf.parameters.size)
        flag(checker, RULE_NOT_DER, &prf.place, "DER omits a default value");
    return ok;
}

/* The 1997 module takes this type from PKCS #5, where the salt may also name a source for it. */
static bool read_pbkdf2_1997(Checker *checker, PasswordKdf *kdf, const Location *place,
                             const PBKDF2_params_97_t *value, CipherSpec *kek) {
    if (value->salt.present != PBKDF2_params_97__salt_PR_specified) {
        Location salt = place_in(place, "salt");
        flag(checker, RULE_UNSUPPORTED, &salt, "a salt from an otherSource is not supported");
        return false;
    }
    PBKDF2_params_t common = {value->salt.choice.specified, value->iterationCount,
                              value->keyLength};
    if (value->prf)
        common.prf = ARENA_COPY(checker->arena, &IDENTIFIER_AS(AlgorithmIdentifier_t, *value->prf));
    return read_pbkdf2(checker, kdf, place, &common, kek);
}

static bool check_scrypt(Checker *checker, const Location *place, const PasswordKdf *kdf) {
    int64_t n = kdf->cost, r = kdf->block_size, p = kdf->parallelism;
    if (n < 2 || (n & (n - 1)) || r < 1 || p < 1 || r > ((1 << 30) - 1) / p ||
        (r < 4 && n >> (16 * r))) {
        flag(checker, RULE_SCRYPT_PARAMETERS, place,
             "N=%" PRId64 ", r=%" PRId64 ", p=%" PRId64 " are not valid for scrypt", n, r, p);
        return false;
    }
    uint64_t limit = checker->settings->limits.scrypt_memory;
    if ((uint64_t)(n > p ? n : p) <= limit / 128 / (uint64_t)r)
        return true;
    flag(checker, RULE_COSTLY, place,
         "scrypt needs more than %" PRIu64 " bytes here; " OPTION
         "max-scrypt-memory raises the limit",
         limit);
    return false;
}

static bool read_scrypt(Checker *checker, PasswordKdf *kdf, const Parameters *parameters,
                        CipherSpec *kek) {
    const Scrypt_params_t *value = parameters->value;
    Location length = place_in(&parameters->place, "keyLength");
    take_salt(checker, kdf, &parameters->place, BYTES_OF(value->salt));
    kdf->cost = integer_value(&value->costParameter);
    kdf->block_size = integer_value(&value->blockSize);
    kdf->parallelism = integer_value(&value->parallelizationParameter);
    bool ok = check_scrypt(checker, &parameters->place, kdf);
    return take_key_length(checker, kdf, &length, value->keyLength, kek) && ok;
}

bool read_password_kdf(Checker *checker, PasswordKdf *kdf, const Identifier *from,
                       CipherSpec *kek) {
    Parameters parameters;
    if (!read_identifier(checker, &kdf->algorithm, &parameters, from, SET_PASSWORD_KDFS))
        return false;
    if (kdf->algorithm.id == OID_SCRYPT)
        return read_scrypt(checker, kdf, &parameters, kek);
    return is_1997(checker->syntax)
               ? read_pbkdf2_1997(checker, kdf, &parameters.place, parameters.value, kek)
               : read_pbkdf2(checker, kdf, &parameters.place, parameters.value, kek);
}

/* ---- Writing and describing ---- */

AlgorithmIdentifier_t password_kdf_identifier(Arena *arena, const PasswordKdf *kdf, Syntax syntax) {
    OCTET_STRING_t salt = AS(OCTET_STRING_t, kdf->salt);
    INTEGER_t cost = integer_of(arena, kdf->cost), length = integer_of(arena, kdf->key_length);
    INTEGER_t *stated_length = kdf->has_key_length ? &length : NULL;
    if (kdf->algorithm.id == OID_SCRYPT)
        return identifier_with(arena, OID_SCRYPT,
                               &(Scrypt_params_t){salt, cost, integer_of(arena, kdf->block_size),
                                                  integer_of(arena, kdf->parallelism),
                                                  stated_length},
                               syntax);
    AlgorithmIdentifier_t prf = identifier_for(arena, kdf->prf);
    PBKDF2_params_t in_1988 = {salt, cost, stated_length, kdf->prf.oid.size ? &prf : NULL};
    PBKDF2_params_97_t in_1997 = {{PBKDF2_params_97__salt_PR_specified, {.specified = salt}},
                                  cost,
                                  stated_length,
                                  in_1988.prf ? &IDENTIFIER_AS(PKCS5AlgorithmIdentifier_97_t, prf)
                                              : NULL};
    return identifier_with(arena, OID_PBKDF2, is_1997(syntax) ? (void *)&in_1997 : &in_1988,
                           syntax);
}

void describe_password_kdf(Printer *printer, const PasswordKdf *kdf) {
    print_algorithm(printer, "kdf", kdf->algorithm);
    if (!kdf->salt.data)
        return;
    if (kdf->algorithm.id == OID_PBKDF2) {
        print_algorithm(printer, "prf", or_default(kdf->prf, OID_HMAC_SHA1));
        print_number(printer, "iterations", kdf->cost);
    } else {
        print_number(printer, "cost", kdf->cost);
        print_number(printer, "block_size", kdf->block_size);
        print_number(printer, "parallelism", kdf->parallelism);
    }
    print_hex(printer, "salt", kdf->salt);
    if (kdf->has_key_length)
        print_number(printer, "key_length", kdf->key_length);
}

/* ---- Deriving ---- */

WorkLeft work_allowed(const Limits *limits) {
    enum { SCRYPT_PASSES = 4 };
    return (WorkLeft){limits->iterations, limits->scrypt_memory,
                      SCRYPT_PASSES * limits->scrypt_memory};
}

/* Each block of PBKDF2's output takes all the iterations again. One unit of the limit pays for up
 * to 40 bytes from SHA-1, 64 from SHA-256, or one block from SHA-512. A block from SHA-3 costs
 * three. */
static uint64_t units_per_iteration(const PasswordKdf *kdf, size_t key_size) {
    HashKind hash = algorithm(or_default(kdf->prf, OID_HMAC_SHA1).id)->hash;
    size_t paid = hash_size(hash) * (hash_block_size(hash) == 64 ? 2 : 1);
    return (key_size > paid ? (key_size + paid - 1) / paid : 1) * (hash >= HASH_SHA3_224 ? 3 : 1);
}

bool work_take(WorkLeft *left, const PasswordKdf *kdf, size_t key_size, Error *error) {
    uint64_t cost = (uint64_t)kdf->cost;
    if (kdf->algorithm.id != OID_SCRYPT) {
        cost *= units_per_iteration(kdf, key_size);
        if (cost > left->iterations)
            return FAIL(error, CMSENV_LIMIT,
                        "it takes more iterations, in all, than one password may cost; " OPTION
                        "max-iterations raises the limit");
        left->iterations -= cost;
        return true;
    }
    /* Hashing a lane in and out costs about as much as 32 steps of scrypt's inner loop. */
    uint64_t lane = 128 * (uint64_t)kdf->block_size * (cost < 32 ? 32 : cost);
    if (128 * (uint64_t)kdf->block_size * cost > left->scrypt_memory ||
        (uint64_t)kdf->parallelism > left->scrypt_bytes / lane)
        return FAIL(error, CMSENV_LIMIT,
                    "scrypt takes more work than one password may cost; " OPTION
                    "max-scrypt-memory raises the limit");
    left->scrypt_bytes -= lane * (uint64_t)kdf->parallelism;
    return true;
}

bool derive_from_password(Secret *key, const PasswordKdf *kdf, Span password,
                          const Settings *settings, Error *error) {
    Output out = {key->bytes, key->size};
    if (kdf->algorithm.id == OID_PBKDF2) {
        HashKind hash = algorithm(or_default(kdf->prf, OID_HMAC_SHA1).id)->hash;
        return pbkdf2_derive(out,
                             &(Pbkdf2){hash, kdf->salt, (uint32_t)kdf->cost, settings->engine,
                                       settings->threads, settings->progress},
                             password, error);
    }
    Scrypt scrypt = {kdf->salt, (uint64_t)kdf->cost, (uint32_t)kdf->block_size,
                     (uint32_t)kdf->parallelism, settings->progress};
    return BY_SIZE(scrypt_derive(out, &scrypt, password, error), fail_left_out(error));
}
