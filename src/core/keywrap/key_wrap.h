/* Picks the key wrap that an algorithm stands for. Any cipher in CBC mode stands for RFC 3211's. */
#pragma once

#include "core/algorithm/cipher_spec.h"
#include "core/keywrap/wrapping.h"

/* The AES key wrap, and AES in CBC mode, with the shortest key of at least this size. */
ObjectId aes_wrap_for(size_t key_size);
ObjectId aes_cbc_for(size_t key_size);

static inline bool is_aes_wrap(ObjectId id) {
    return object_in(id, SET_DEM_ALGORITHMS) && algorithm(id)->cipher == CIPHER_AES;
}

/* The two steps of a wrap, and its reverse. */
typedef struct {
    bool (*format)(FormattedKey *key, const Wrapping *with, Span cek, Error *error);
    bool (*encrypt)(FormattedKey *key, const Wrapping *with, Error *error);
    bool (*unwrap)(Secret *cek, const Wrapping *with, Span wrapped, Error *error);
} WrapSteps;

WrapSteps steps_of_wrap(ObjectId wrap);

MUST_USE bool key_wrap(Buffer *out, ObjectId wrap, const Wrapping *with, Span cek, Error *error);
MUST_USE bool key_unwrap(Secret *cek, ObjectId wrap, const Wrapping *with, Span wrapped,
                         Error *error);

/* Returns NULL, or why the wrap cannot have made size bytes from a CEK of one of these sizes. */
const char *wrapped_size_problem(const CipherSpec *wrap, KeySizes cek, size_t size);
