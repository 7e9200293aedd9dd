/* Encrypts or decrypts content that comes in pieces of any size. Output goes out in pieces whose
 * sizes do not depend on those. */
#pragma once

#include "base/stream.h"
#include "codec/model.h"

typedef struct {
    const CipherSpec *spec;
    Span cek;
    Direction direction;
    Sink out;
    Cbc *cbc;
    Gcm *gcm;
    uint8_t iv[BLOCK_MAX];
    uint8_t held[2 * BLOCK_MAX]; /* input that is no whole block yet, or that may be the last */
    size_t held_size;
    uint8_t *ready; /* output that is not sent yet */
    size_t ready_size, ready_used;
    uint64_t size; /* of what went through the cipher */
} Content;

/* The spec and the CEK must outlive the content. The caller frees it, even on failure. */
MUST_USE bool content_start(Content *content, const CipherSpec *spec, Span cek, Direction direction,
                            Error *error);

/* Takes the input. The caller sets out first. */
Sink content_sink(Content *content);

/* The size of the ciphertext for a plaintext. */
uint64_t ciphertext_size(const CipherSpec *spec, uint64_t plaintext_size);

/* Pads and sends the rest. For GCM, stores the tag over the content and the AAD. */
MUST_USE bool content_end_encrypting(Content *content, uint8_t tag[GCM_TAG_MAX], Span aad,
                                     Error *error);

typedef struct {
    Span mac;
    Span aads[2]; /* either may be the one that was authenticated */
} Proof;

/* Checks the padding or the tag in constant time. The ciphertext's size must have been checked.
 * The last of the plaintext waits for content_flush(). */
MUST_USE bool content_end_decrypting(Content *content, Mask *good, const Proof *proof,
                                     Error *error);
MUST_USE bool content_flush(Content *content, Error *error);

void content_free(Content *content);
