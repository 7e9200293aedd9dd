/* What the key wraps have in common. A key wrap encrypts a CEK under a KEK. Every unwrap that fails
 * a check gives the same error, CMSENV_DENIED, after the same work. */
#pragma once

#include "base/secret.h"
#include "core/crypto/cipher.h"
#include "core/crypto/random.h"

/* Room for the longest CEK in any of them. */
enum { WRAPPED_MAX = 288 };

/* Bits to flip in a formatted key before it is encrypted. The conformance suite needs that for
 * messages that fail one check and no other. Zeroed, it does nothing. */
typedef struct {
    size_t at;
    uint8_t bits;
} Flaw;

typedef struct {
    CipherKey kek;
    Span iv;              /* RFC 3211 only: one block */
    const Random *random; /* wrapping only */
    KeySizes sizes;       /* unwrapping only: what the content cipher takes */
    Span padding;         /* RFC 3211 only: in place of random bytes, unless its data is NULL */
    Flaw flaw;
    cmsenv_writer trace;
} Wrapping;

static inline bool fail_unwrap(Error *error) {
    return FAIL(error, CMSENV_DENIED, "the key does not unwrap");
}

/* RFC 3211, for a CEK of 5 to 255 bytes. */
MUST_USE bool rfc3211_wrap(Buffer *out, const Wrapping *with, Span cek, Error *error);
MUST_USE bool rfc3211_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error);

/* Checks a decrypted block of at least 16 bytes, in constant time. */
Mask rfc3211_check(Span block, KeySizes sizes);

/* RFC 3394 and RFC 3657, for a CEK of two or more 8-byte words. */
MUST_USE bool rfc3394_wrap(Buffer *out, const Wrapping *with, Span cek, Error *error);
MUST_USE bool rfc3394_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error);

/* Checks the first decrypted word, in constant time. */
Mask rfc3394_check(const uint8_t *word);

/* RFC 5649, for a CEK of up to 255 bytes. */
MUST_USE bool rfc5649_wrap(Buffer *out, const Wrapping *with, Span cek, Error *error);
MUST_USE bool rfc5649_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error);

/* Checks two or more decrypted words, in constant time. */
Mask rfc5649_check(Span words, KeySizes sizes);

/* RFC 3217. Wrapping is for Triple-DES KEKs and 24-byte CEKs; unwrapping also for RC2 KEKs. */
MUST_USE bool rfc3217_wrap(Buffer *out, const Wrapping *with, Span cek, Error *error);
MUST_USE bool rfc3217_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error);

/* Checks the decrypted key, which its checksum follows, in constant time. */
Mask rfc3217_check(Span checked, const uint8_t *digest, const Wrapping *with);
