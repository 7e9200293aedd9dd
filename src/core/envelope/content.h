/* A filter that encrypts or decrypts content. Its output goes out in pieces whose sizes do not
 * depend on how the input was split. */
#pragma once

#include "core/algorithm/cipher_spec.h"

/* ---- content_mac.c ---- */

/* Zeroed, it does nothing. */
typedef struct {
    Digest *hmacs[2];
    uint8_t tags[2][HASH_MAX]; /* at the end; the first is the one to write */
} ContentMac;

MUST_USE bool content_mac_start(ContentMac *mac, const CipherSpec *cipher, Span cek, Error *error);
MUST_USE bool content_mac_add(ContentMac *mac, Span bytes, Error *error);
MUST_USE bool content_mac_finish(ContentMac *mac, Span aad, Error *error);
Mask content_mac_matches(const ContentMac *mac, Span tag);
void content_mac_free(ContentMac *mac);

/* ---- content.c ---- */

typedef struct {
    /* The caller sets these, and zeroes the rest. What they point at must outlive the content. */
    const CipherSpec *spec;
    Span cek;
    Direction direction;
    EngineChoice engine;
    Sink out;
    Span aad;
    uint64_t total;         /* CCM needs these two at the start: the size of the input, */
    size_t tag_size;        /* and that of the tag */
    uint64_t size_hint;     /* about how large the input is, or 0 if that is not known */
    const Span *stated_tag; /* in decrypting; it is read only at the end */

    Secret key;
    Cipher *cbc;
    Aead *aead;
    Buffer first; /* input that waits until the AEAD starts */
    ContentMac mac;
    uint8_t tag[AEAD_TAG_MAX]; /* at the end */
    uint8_t iv[BLOCK_MAX];
    size_t iv_missing;                /* how much of the IV the input has yet to bring */
    uint8_t held[2 * CHACHA20_BLOCK]; /* input that is no whole block yet, or may be the last */
    size_t held_size;
    uint8_t *ready; /* output that is not sent yet */
    size_t ready_size, ready_used;
    uint64_t size; /* of what went through the cipher */
} Content;

/* Draws a key for a cipher. With two_key, a Triple-DES key ends as it starts. */
MUST_USE bool content_new_cek(Secret *cek, const CipherSpec *spec, bool two_key,
                              const Random *random, Error *error);

/* The size of the ciphertext for a plaintext. */
uint64_t ciphertext_size(const CipherSpec *spec, uint64_t plaintext_size);

/* Fails if the cipher cannot take this much. */
MUST_USE bool content_check_size(const CipherSpec *spec, uint64_t size, Error *error);

/* The caller frees the content, even on failure. */
MUST_USE bool content_start(Content *content, Error *error);

/* Takes the input. */
Sink content_sink(Content *content);

/* Pads and sends the rest. After that, an authenticated cipher has its whole tag. */
MUST_USE bool content_end_encrypting(Content *content, Error *error);
const uint8_t *content_tag(const Content *content);

/* Makes good false if there is padding and it is wrong, in constant time. The ciphertext's size
 * must have been checked. The last of the plaintext waits for content_flush(). */
MUST_USE bool content_end_decrypting(Content *content, Mask *good, Error *error);

/* After that, makes good true if the tag is right, and else leaves it alone. Only GCM takes a
 * late_aad, in place of one that it was started with. */
MUST_USE bool content_check_tag(const Content *content, Mask *good, Span mac, Span late_aad,
                                Error *error);

MUST_USE bool content_flush(Content *content, Error *error);
void content_free(Content *content);
