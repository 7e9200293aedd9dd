/* The slow derivations that turn a password into a key. Callers check the cost first. */
#pragma once

#include "core/crypto/primitives.h"

typedef struct {
    Span salt;
    uint64_t cost;
    uint32_t block_size, parallelism;
    Progress progress; /* is told only of the start and the end */
} Scrypt;

MUST_USE bool pbkdf2_derive(Output out, const Pbkdf2 *kdf, Span password, Error *error);
MUST_USE bool scrypt_derive(Output out, const Scrypt *kdf, Span password, Error *error);

/* Two older ones, which only key files use. They take PBKDF2's parameters. The first (RFC
 * 8018, 5.1) stores one hash. The second is that of RFC 7292, Appendix B.2. */
typedef enum { PKCS12_KEY = 1, PKCS12_IV, PKCS12_MAC } Pkcs12Purpose;
MUST_USE bool pbkdf1_derive(uint8_t *out, const Pbkdf2 *kdf, Span password, Error *error);
MUST_USE bool pkcs12_derive(Output out, Pkcs12Purpose purpose, const Pbkdf2 *kdf, Span password,
                            Error *error);
