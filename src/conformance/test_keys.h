/* The secrets of the conformance suite, which are public. */
#pragma once

#include "base/span.h"

#define TEST_PASSWORD "correct horse"

/* Shorter KEKs are its first bytes. */
#define TEST_KEK SPAN_LITERAL("the KEK of cmsenv's test vectors")

enum { TEST_KEY_COUNT = 4 };

/* A private key and its certificate: RSA, P-256, P-384 and P-521. */
typedef struct {
    const char *file, *pem;
} TestKey;

extern const TestKey test_keys[TEST_KEY_COUNT];
