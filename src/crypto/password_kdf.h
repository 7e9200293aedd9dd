/* The slow derivations that turn a password into a key. Callers check the cost first. */
#pragma once

#include "crypto/primitives.h"

typedef struct {
    Span salt;
    uint64_t cost;
    uint32_t block_size, parallelism;
} Scrypt;

MUST_USE bool pbkdf2_derive(Output out, const Pbkdf2 *kdf, Span password, Error *error);
MUST_USE bool scrypt_derive(Output out, const Scrypt *kdf, Span password, Error *error);
