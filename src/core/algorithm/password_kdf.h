/* PBKDF2 (RFC 8018) and scrypt (RFC 7914): their parameters, their cost, and the derivation. */
#pragma once

#include "core/algorithm/cipher_spec.h"

typedef struct {
    AlgorithmId algorithm;
    AlgorithmId prf; /* absent for HMAC-SHA1 */
    Span salt;
    int64_t cost;                    /* PBKDF2's iterationCount, or scrypt's N */
    int64_t block_size, parallelism; /* scrypt's r and p */
    bool has_key_length;
    int64_t key_length;
} PasswordKdf;

/* Returns whether the KDF is usable. Also settles the size of the KEK, if its cipher is usable. */
bool read_password_kdf(Checker *checker, PasswordKdf *kdf, const Identifier *from, CipherSpec *kek);

AlgorithmIdentifier_t password_kdf_identifier(Arena *arena, const PasswordKdf *kdf, Syntax syntax);

void describe_password_kdf(Printer *printer, const PasswordKdf *kdf);

/* How much more key derivation one password may cost on one message. */
typedef struct {
    uint64_t iterations;
    uint64_t scrypt_memory; /* at one time */
    uint64_t scrypt_bytes;  /* added up over all lanes and recipients */
} WorkLeft;

WorkLeft work_allowed(const Limits *limits);

/* Subtracts a checked KDF's cost, or fails with CMSENV_LIMIT and subtracts nothing. */
MUST_USE bool work_take(WorkLeft *left, const PasswordKdf *kdf, size_t key_size, Error *error);

/* Fills as many bytes as the key's size says. */
MUST_USE bool derive_from_password(Secret *key, const PasswordKdf *kdf, Span password,
                                   const Settings *settings, Error *error);
