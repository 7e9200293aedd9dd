/* The key wraps, and the paddings of CBC and RSA. */
#pragma once

#include "core/algorithm/cipher_spec.h"

/* ---- Wrapping ----
 * What the key wraps have in common. A key wrap encrypts a CEK under a KEK. Every unwrap that fails
 * a check gives the same error, CMSENV_DENIED, after the same work. */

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
typedef struct {
    bool (*format)(FormattedKey *key, const Wrapping *with, Span cek, Error *error);
    bool (*encrypt)(FormattedKey *key, const Wrapping *with, Error *error);
    bool (*unwrap)(Secret *cek, const Wrapping *with, Span wrapped, Error *error);
} WrapSteps;

/* RFC 3211, for a CEK of 5 to 255 bytes. */
extern const WrapSteps rfc3211;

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
extern const WrapSteps rfc3394;

/* Checks the first decrypted word, in constant time. */
Mask rfc3394_check(const uint8_t *word);

/* RFC 5649, for a CEK of up to 255 bytes. */
extern const WrapSteps rfc5649;

/* Checks two or more decrypted words, in constant time. */
Mask rfc5649_check(Span words, KeySizes sizes);

/* RFC 3217. Wrapping is for Triple-DES KEKs and 24-byte CEKs; unwrapping also for RC2 KEKs. */
extern const WrapSteps rfc3217;

/* Checks the decrypted key, which its checksum follows, in constant time. */
Mask rfc3217_check(Span checked, const uint8_t *digest, const Wrapping *with);

/* ---- key_wrap.c ---- */

/* The AES key wrap, and AES in CBC mode, with the shortest key of at least this size. */
ObjectId aes_wrap_for(size_t key_size);
ObjectId aes_cbc_for(size_t key_size);

static inline bool is_aes_wrap(ObjectId id) {
    return object_in(id, SET_DEM_ALGORITHMS) && algorithm(id)->cipher == CIPHER_AES;
}

const WrapSteps *steps_of_wrap(ObjectId wrap);

MUST_USE bool key_wrap(Buffer *out, ObjectId wrap, const Wrapping *with, Span cek, Error *error);
MUST_USE bool key_unwrap(Secret *cek, ObjectId wrap, const Wrapping *with, Span wrapped,
                         Error *error);

/* Returns NULL, or why the wrap cannot have made size bytes from a CEK of one of these sizes. */
const char *wrapped_size_problem(const CipherSpec *wrap, KeySizes cek, size_t size);

/* ---- padding.c ---- */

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
