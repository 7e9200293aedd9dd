/* The secrets of the conformance suite, which are public. */
#pragma once

#include "base/span.h"

#define TEST_PASSWORD "correct horse"
#define PASSWORD_WITH_ACCENTS "p\xc3\xa4ssw\xc3\xb6rd"
#define PASSWORD_BEYOND_LATIN_1 "p\xc3\xa4ss \xe2\x82\xac \xf0\x9f\x94\x91"

/* Shorter KEKs are its first bytes. */
#define TEST_KEK SPAN_LITERAL("the KEK of cmsenv's test vectors")

enum { TEST_KEY_COUNT = 8 };

/* A private key and, for RSA and the NIST curves, its certificate. */
typedef struct {
    const char *file, *pem;
} TestKey;

extern const TestKey test_keys[TEST_KEY_COUNT];

/* One encapsulation to the ML-KEM key, in base64. */
extern const char test_kem_ciphertext[];
