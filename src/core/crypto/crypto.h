/* The cryptography that the core uses, whichever library runs it. */
#pragma once

#include "core/crypto/key_numbers.h"
#include "core/crypto/libraries.h"
#include "core/crypto/primitives.h"

/* ---- random.c ---- */

MUST_USE bool prepare_sodium(Error *error);
MUST_USE bool random_of_system(uint8_t *out, size_t size, Error *error);

MUST_USE bool random_fill(const Random *random, uint8_t *out, size_t size, Error *error);

/* Points out at size random bytes in an arena. */
MUST_USE bool random_span(const Random *random, Span *out, size_t size, Arena *arena, Error *error);

/* Stores a big-endian number that is uniform below bound, in as many bytes as bound has. bound
 * must not start with a zero byte. */
MUST_USE bool random_below(const Random *random, uint8_t *out, Span bound, Error *error);

/* The system's source in the form that mbedTLS takes. Call prepare_sodium() first. */
int random_for_blinding(void *unused, unsigned char *out, size_t size);

/* A stream that depends on its seed alone, for test vectors. */
typedef struct {
    uint64_t seed, calls;
} Seeded;

Random random_seeded(Seeded *state);

/* ---- hash.c ---- */

enum { HASH_MAX = 64, HASH_BLOCK_MAX = 144 };

static inline size_t hash_size(HashKind hash) {
    static const uint8_t sizes[] = {0, 20, 28, 32, 48, 64, 16, 28, 32, 28, 32, 48, 64};
    return sizes[hash];
}

static inline size_t hash_block_size(HashKind hash) {
    if (hash >= HASH_SHA3_224)
        return 200 - 2 * hash_size(hash);
    return hash >= HASH_SHA512_224 || hash_size(hash) > 32 ? 128 : 64;
}

/* The optional library that a hash comes from, if any. */
Library hash_library(HashKind hash);

/* Hashes the concatenation of count parts into hash_size() bytes. */
MUST_USE bool hash_parts(uint8_t *out, HashKind hash, const Span *parts, size_t count,
                         Error *error);

/* Each returns NULL on failure. With no key, the first makes a plain hash. */
MUST_USE Digest *digest_new(HashKind hash, const Span *hmac_key, EngineChoice choice, Error *error);
MUST_USE Digest *hmac_new(HashKind hash, Span key, Error *error);

MUST_USE bool digest_add(Digest *digest, Span bytes, Error *error);

/* Stores hash_size() bytes, and starts again. */
MUST_USE bool digest_finish(Digest *digest, uint8_t *out, Error *error);
void digest_free(Digest *digest);

MUST_USE bool kdf_derive(Output out, Kdf kdf, Span secret, Span info, Error *error);

/* ---- cipher.c ---- */

/* The optional library that a cipher comes from, if any. */
Library cipher_library(CipherKind cipher);

/* Sets the odd parity that DES keys have. */
void des_set_parity(uint8_t *key, size_t size);

/* Returns NULL on failure. The cipher's library must be present. */
MUST_USE Cipher *cipher_new(const CipherKey *key, Direction direction, Error *error);
void cipher_free(Cipher *cbc);

/* Encrypts or decrypts whole blocks, and leaves in iv what the next call needs. out may equal in.
 */
MUST_USE bool cipher_run(Cipher *cbc, uint8_t *iv, uint8_t *out, Span in, Error *error);

/* The same with no chaining. */
MUST_USE bool ecb_run(Cipher *cbc, uint8_t *out, Span in, Error *error);

/* ---- chaining.c ---- */

typedef struct Chained Chained;
typedef bool BlockFunction(Chained *cbc, uint8_t *out, const uint8_t *in);

/* An implementation puts this first in its own state. */
struct Chained {
    Cipher base;
    BlockFunction *function;
};

Chained chained(CipherKind cipher, Direction direction, BlockFunction *function);

static inline void exclusive_or(uint8_t *out, const uint8_t *in, size_t size) {
    for (size_t i = 0; i < size; i++)
        out[i] ^= in[i];
}

/* ---- aead.c ---- */

/* The most content that one key and nonce can take. */
uint64_t aead_content_max(Mode mode, size_t nonce_size);

/* Returns NULL on failure. CCM needs Nettle. */
MUST_USE Aead *aead_new(const AeadSetup *setup, Error *error);
MUST_USE bool aead_run(Aead *aead, uint8_t *out, Span in, Error *error);
MUST_USE bool aead_finish(Aead *aead, uint8_t tag[AEAD_TAG_MAX], Error *error);
void aead_free(Aead *aead);

/* Turns the tag of size bytes of ciphertext, made with no AAD, into its tag with setup's AAD. */
MUST_USE bool gcm_add_late_aad(uint8_t tag[AEAD_TAG_MAX], AeadSetup setup, uint64_t size,
                               Error *error);

/* ---- pbkdf2.c ---- */

/* Between two reports, which is a few milliseconds. */
enum { ITERATIONS_PER_STEP = 1 << 14 };

/* Replaces u by its HMAC, and adds that to sum with XOR, count times. Both have HASH_MAX bytes. */
typedef bool Iterate(Digest *hmac, uint8_t *sum, uint8_t *u, size_t size, uint32_t count);

/* Does that with any HMAC. */
Iterate pbkdf2_iterate;

MUST_USE bool pbkdf2_loop(Output out, const Pbkdf2 *kdf, Digest *hmac, size_t size,
                          Iterate *iterate);

static inline bool may_go_on(Progress progress, uint64_t done, uint64_t total) {
    return !progress.step || progress.step(progress.context, done, total) == 0;
}

/* ---- password_kdf.c ---- */

typedef struct {
    Span salt;
    uint64_t cost;
    uint32_t block_size, parallelism;
    Progress progress; /* is told only of the start and the end */
} Scrypt;

MUST_USE bool pbkdf2_derive(Output out, const Pbkdf2 *kdf, Span password, Error *error);
MUST_USE bool scrypt_derive(Output out, const Scrypt *kdf, Span password, Error *error);

/* Fails if the callback says to stop. */
MUST_USE bool report_progress(Progress progress, uint64_t done, uint64_t total, Error *error);

/* Two older ones, which only key files use. They take PBKDF2's parameters. The first (RFC
 * 8018, 5.1) stores one hash. The second is that of RFC 7292, Appendix B.2. */
typedef enum { PKCS12_KEY = 1, PKCS12_IV, PKCS12_MAC } Pkcs12Purpose;
MUST_USE bool pbkdf1_derive(uint8_t *out, const Pbkdf2 *kdf, Span password, Error *error);
MUST_USE bool pkcs12_derive(Output out, Pkcs12Purpose purpose, const Pbkdf2 *kdf, Span password,
                            Error *error);

/* ---- The host of the npm package ---- */

#define HOST(name, out, size, ...)                                                                 \
    host_run(name, out, size, ((const Span[]){__VA_ARGS__}),                                       \
             sizeof((const Span[]){__VA_ARGS__}) / sizeof(Span))

static inline Span host_number(size_t number) {
    return (Span){NULL, number};
}

#define HOST_RSA(key)                                                                              \
    (key).modulus, (key).public_exponent, (key).private_exponent, (key).prime1, (key).prime2,      \
        (key).exponent1, (key).exponent2, (key).coefficient

/* Node does. It then takes no AAD after the content, and verifies the tag itself. */
static inline bool host_streams_gcm(EngineChoice choice) {
    return choice == ENGINE_AUTO && HOST("streamsGcm", NULL, 0, NO_SPAN) >= 0;
}

/* Web Crypto cannot stream GCM. It takes content whole if the caller holds that much anyway. */
static inline bool host_takes_whole(EngineChoice choice, uint64_t size) {
    return choice == ENGINE_AUTO &&
           HOST("takesWhole", NULL, 0, host_number(smaller(size, SIZE_MAX))) >= 0;
}

/* ---- Rsa ----
 * The RSA primitive, with no padding. */

typedef struct Rsa Rsa;

/* Returns NULL on failure, which is CMSENV_MALFORMED if the numbers are no key. They must outlive
 * the result. */
MUST_USE Rsa *rsa_new(const RsaNumbers *numbers, Error *error);
void rsa_release(Rsa *rsa);

/* In both, in and out have the size of the modulus. */
MUST_USE bool rsa_encrypt(const RsaNumbers *key, uint8_t *out, const uint8_t *in,
                          EngineChoice engine, Error *error);

/* Blinded. in must be below the modulus. */
MUST_USE bool rsa_decrypt(Rsa *rsa, uint8_t *out, const uint8_t *in, EngineChoice engine,
                          Error *error);

static inline bool fail_rsa_key(Error *error) {
    return FAIL(error, CMSENV_MALFORMED, "the numbers of the RSA key do not belong together");
}

/* ---- Dh ----
 * Diffie-Hellman modulo a prime (RFC 2631). */

/* In bytes of p. The upper bound limits what a key can cost. */
enum { DH_MIN_SIZE = 64, DH_MAX_SIZE = 1024 };

/* Big-endian, with no leading zeros. g generates a subgroup whose order is q. */
typedef struct {
    Span p, g, q;
} DhGroup;

/* Stores base to the power of exponent, in as many bytes as p has. A base that is not in the
 * subgroup (2.1.5) is CMSENV_MALFORMED. */
MUST_USE bool dh_power(uint8_t *out, const DhGroup *group, Span base, Span exponent, Error *error);

/* ---- ec.c ---- */

/* A curve y^2 = x^3 + ax + b modulo p, with its generator and that point's order. */
typedef struct {
    Span p, a, b, order, generator;
} CurveNumbers;

/* Stores the curve that has these numbers, or CURVE_NONE. */
MUST_USE bool ec_find_curve(Curve *curve, const CurveNumbers *numbers, Error *error);

/* Reads a point in either form. One that is not on the curve is CMSENV_MALFORMED. */
MUST_USE bool ec_read_point(Point *point, Curve curve, Span encoded, Error *error);

/* A scalar that is out of range is CMSENV_MALFORMED. */
MUST_USE bool ec_public_point(Point *point, Curve curve, Span scalar, EngineChoice engine,
                              Error *error);

MUST_USE bool ec_random_scalar(Secret *scalar, Curve curve, const Random *random, Error *error);

/* Stores the x-coordinate of the product, in coordinate_size() bytes. */
MUST_USE bool ec_agree(uint8_t *shared, Curve curve, Span scalar, const Point *peer,
                       EngineChoice engine, Error *error);

/* ---- montgomery.c ---- */

enum { X448_SIZE = 56 };

/* The scalar's size picks the curve. A point of NULL is the generator. One of small order, whose
 * product is zero, is CMSENV_MALFORMED. */
MUST_USE bool montgomery_multiply(uint8_t *product, Span scalar, const uint8_t *point,
                                  Error *error);

/* ---- ml_kem.c ---- */

enum { ML_KEM_SEED_SIZE = 64, ML_KEM_SECRET_SIZE = 32 };

/* One of the three parameter sets, with the sizes of its keys and its ciphertext. */
typedef struct {
    unsigned number; /* 512, 768 or 1024 */
    unsigned strength;
    size_t public_size, private_size, ciphertext_size;
} MlKem;

extern const MlKem ml_kem_512, ml_kem_768, ml_kem_1024;

/* In these, every array has the size that the parameter set gives it. A key that fails the checks
 * of FIPS 203, 7.2 and 7.3, is CMSENV_MALFORMED. */
MUST_USE bool ml_kem_expand(const MlKem *kem, uint8_t *public_key, uint8_t *private_key,
                            const uint8_t *seed, Error *error);

/* libfips203 draws its own randomness, from the system. */
MUST_USE bool ml_kem_encapsulate(const MlKem *kem, uint8_t *secret, uint8_t *ciphertext,
                                 const uint8_t *public_key, Error *error);

/* A wrong key gives a wrong secret, and no error. */
MUST_USE bool ml_kem_decapsulate(const MlKem *kem, uint8_t *secret, const uint8_t *ciphertext,
                                 const uint8_t *private_key, Error *error);

/* The public key lies within the private one, before its hash and z (algorithm 16). */
static inline Span ml_kem_public_part(const MlKem *kem, const uint8_t *private_key) {
    return span_of(private_key + kem->private_size - 64 - kem->public_size, kem->public_size);
}

/* ---- base64_secret.c ---- */

/* Decodes text, with white space ignored. Returns an empty span if it is not base64. */
Span base64_decode_secret(Arena *arena, Span text);
