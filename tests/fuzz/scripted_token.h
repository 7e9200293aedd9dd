/* A PKCS #11 token whose objects and failures come from a fuzzer's input. It keeps to the sizes of
 * the buffers that it is given, as any token must, but says anything in them. The program exports
 * its C_GetFunctionList, for tests/programs/odd_token.c to find. */
#pragma once

#include "base/span.h"

typedef struct {
    /* Each attribute is an object's number (1 byte), a type (2), a size (2) and the value. Object 0
     * is hidden. Its CKA_VALUE is the result of every operation. */
    Span attributes;
    uint8_t flags;        /* of CK_TOKEN_INFO; 0x80 offers raw RSA */
    uint8_t failing_call; /* counts from 1; 0 is none */
    uint8_t failure;      /* the CK_RV of that call */
} TokenScript;

void token_follow(TokenScript given);

size_t token_open_sessions(void);
