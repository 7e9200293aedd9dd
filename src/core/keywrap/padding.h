/* The paddings of CBC and RSA. Each removal runs in constant time and returns its verdict. */
#pragma once

#include "base/secret.h"
#include "core/crypto/hash.h"
#include "core/crypto/random.h"

/* RFC 5652, 6.3. Stores how many bytes of the last block are content. */
Mask cbc_unpad(size_t *size, Span block);

typedef struct {
    HashKind hash, mask_hash;
    Span label;
} Oaep;

/* RFC 8017, 7.1.1. encoded has the size of the modulus. */
MUST_USE bool oaep_pad(Output encoded, const Oaep *oaep, Span cek, const Random *random,
                       Error *error);

/* RFC 8017, 7.2.1. encoded has the size of the modulus. */
MUST_USE bool pkcs1_pad(Output encoded, Span cek, const Random *random, Error *error);

/* A CEK that is right only if good is true. Neither may be branched on until the verdict is due. */
typedef struct {
    Secret cek;
    Mask good;
} Candidate;

/* RFC 8017, 7.1.2. Overwrites encoded. Returns false only for a system error. */
MUST_USE bool oaep_unpad(Candidate *out, Output encoded, const Oaep *oaep, KeySizes sizes,
                         Error *error);

/* RFC 8017, 7.2.2. Fills out if the padding is right and out is not yet good. */
void pkcs1_unpad(Candidate *out, Span encoded, KeySizes sizes);
