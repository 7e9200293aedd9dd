/* What the key wraps have in common. A key wrap encrypts a CEK under a KEK. Every unwrap that fails
 * a check gives the same error, CMSENV_DENIED, after the same work. */
#pragma once

#include "base/secret.h"
#include "core/crypto/cipher.h"
#include "core/crypto/random.h"

/* Room for the longest CEK in any of them. */
enum { WRAPPED_MAX = 288 };

/* A CEK as a wrap lays it out before encrypting it, with its check bytes and padding. */
typedef struct {
    uint8_t bytes[WRAPPED_MAX];
    size_t size;
} FormattedKey;

static inline Span formatted_span(const FormattedKey *key) {
    return span_of(key->bytes, key->size);
}

typedef struct {
    CipherKey kek;
    Span iv;              /* RFC 3211 only: one block */
    const Random *random; /* wrapping only */
    KeySizes sizes;       /* unwrapping only: what the content cipher takes */
    Span padding;         /* RFC 3211 only: in place of random bytes, unless its data is NULL */
    cmsenv_writer trace;
    FormattedKey *seen; /* RFC 3211 only: gets what unwrapping decrypts; may be NULL */
} Wrapping;

static inline bool fail_unwrap(Error *error) {
    return FAIL(error, CMSENV_DENIED, "the key does not unwrap");
}

/* Each wrap formats a CEK and then encrypts that, in place. The caller wipes it. */

/* RFC 3211, for a CEK of 5 to 255 bytes. */
MUST_USE bool rfc3211_format(FormattedKey *key, const Wrapping *with, Span cek, Error *error);
MUST_USE bool rfc3211_encrypt(FormattedKey *key, const Wrapping *with, Error *error);
MUST_USE bool rfc3211_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error);

/* Its block is a count, three check bytes, the CEK, and padding. */
enum { RFC3211_PREFIX_SIZE = 4 };
typedef struct {
    Span check, cek, padding;
} Rfc3211Parts;

Rfc3211Parts rfc3211_parts(Span block);
size_t rfc3211_wrapped_size(size_t cek_size, size_t block_size);

/* Checks a decrypted block of at least 16 bytes, in constant time. */
Mask rfc3211_check(Span block, KeySizes sizes);

/* RFC 3394 and RFC 3657, for a CEK of two or more 8-byte words. */
MUST_USE bool rfc3394_format(FormattedKey *key, const Wrapping *with, Span cek, Error *error);
MUST_USE bool rfc3394_encrypt(FormattedKey *key, const Wrapping *with, Error *error);
MUST_USE bool rfc3394_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error);

/* Checks the first decrypted word, in constant time. */
Mask rfc3394_check(const uint8_t *word);

/* RFC 5649, for a CEK of up to 255 bytes. */
MUST_USE bool rfc5649_format(FormattedKey *key, const Wrapping *with, Span cek, Error *error);
MUST_USE bool rfc5649_encrypt(FormattedKey *key, const Wrapping *with, Error *error);
MUST_USE bool rfc5649_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error);

/* Checks two or more decrypted words, in constant time. */
Mask rfc5649_check(Span words, KeySizes sizes);

/* RFC 3217. Wrapping is for Triple-DES KEKs and 24-byte CEKs; unwrapping also for RC2 KEKs. */
MUST_USE bool rfc3217_format(FormattedKey *key, const Wrapping *with, Span cek, Error *error);
MUST_USE bool rfc3217_encrypt(FormattedKey *key, const Wrapping *with, Error *error);
MUST_USE bool rfc3217_unwrap(Secret *cek, const Wrapping *with, Span wrapped, Error *error);

/* Checks the decrypted key, which its checksum follows, in constant time. */
Mask rfc3217_check(Span checked, const uint8_t *digest, const Wrapping *with);
