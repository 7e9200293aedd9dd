/* A filter that encrypts or decrypts content. Its output goes out in pieces whose sizes do not
 * depend on how the input was split. */
#pragma once

#include "algorithm/cipher_spec.h"
#include "base/sink.h"

typedef struct {
    /* The caller sets these, and zeroes the rest. The spec and the CEK must outlive the content. */
    const CipherSpec *spec;
    Span cek;
    Direction direction;
    EngineChoice engine;
    Sink out;

    uint8_t tag[GCM_TAG_MAX]; /* at the end */
    Cbc *cbc;
    Gcm *gcm;
    uint8_t iv[BLOCK_MAX];
    uint8_t held[2 * BLOCK_MAX]; /* input that is no whole block yet, or that may be the last */
    size_t held_size;
    uint8_t *ready; /* output that is not sent yet */
    size_t ready_size, ready_used;
    uint64_t size; /* of what went through the cipher */
} Content;

/* Draws a key for a cipher. With two_key, a Triple-DES key ends as it starts. */
MUST_USE bool content_new_cek(Secret *cek, const CipherSpec *spec, bool two_key,
                              const Random *random, Error *error);

/* The caller frees the content, even on failure. */
MUST_USE bool content_start(Content *content, Error *error);

/* Takes the input. */
Sink content_sink(Content *content);

/* The size of the ciphertext for a plaintext. */
uint64_t ciphertext_size(const CipherSpec *spec, uint64_t plaintext_size);

/* Pads and sends the rest. An authenticated cipher stores its tag over the content and the AAD. */
MUST_USE bool content_end_encrypting(Content *content, Span aad, Error *error);

/* Makes good true if there is padding and it is right, in constant time. The ciphertext's size must
 * have been checked. The last of the plaintext waits for content_flush(). */
MUST_USE bool content_end_decrypting(Content *content, Mask *good, Error *error);

/* After that, makes good true if the tag is right for this AAD, and else leaves it alone. */
MUST_USE bool content_check_tag(const Content *content, Mask *good, Span mac, Span aad,
                                Error *error);

MUST_USE bool content_flush(Content *content, Error *error);
void content_free(Content *content);
