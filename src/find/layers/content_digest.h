/* Checks the digest of DigestedData (RFC 5652, 7) as its content goes by. */
#pragma once

#include "base/buffer.h"
#include "core/crypto/hash.h"

/* Zeroed, it takes any content and checks nothing. */
typedef struct {
    Digest *state;
    HashKind hash;
    size_t unhashed;
    Buffer stated; /* the owner adds the encoded OCTET STRING */
} ContentDigest;

/* identifier is an encoded AlgorithmIdentifier. Content in PKCS #7's form has so many bytes of tag
 * and length, which are not digested. */
MUST_USE bool content_digest_start(ContentDigest *digest, Span identifier, size_t unhashed,
                                   Error *error);
MUST_USE bool content_digest_add(ContentDigest *digest, Span bytes, Error *error);
MUST_USE bool content_digest_check(ContentDigest *digest, Error *error);
void content_digest_free(ContentDigest *digest);
