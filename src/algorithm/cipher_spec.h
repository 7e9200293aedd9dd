/* A cipher or key wrap together with its parameters. */
#pragma once

#include "algorithm/identifier.h"

typedef struct {
    AlgorithmId algorithm;
    Span iv;                 /* or nonce */
    size_t key_size;         /* the one to make or derive */
    KeySizes sizes;          /* those to accept */
    unsigned effective_bits; /* of RC2 */
    int64_t tag_size;        /* of GCM; 0 to leave it unstated */
    bool tag_in_content;     /* the form of PKI.js */
    bool as_sent;            /* algorithm has the parameters to write, even if it has none */
} CipherSpec;

/* A cipher with its usual key size and no IV yet. */
CipherSpec cipher_spec(ObjectId id);

static inline bool cipher_is_authenticated(const CipherSpec *cipher) {
    return object_in(cipher->algorithm.id, SET_AUTHENTICATED_CIPHERS);
}

/* How many bytes at the end of the content are its tag. A bare nonce comes with a whole one. */
static inline size_t trailing_tag_size(const CipherSpec *cipher) {
    if (!cipher->tag_in_content)
        return 0;
    return cipher->tag_size ? (size_t)cipher->tag_size : GCM_TAG_MAX;
}

static inline size_t cipher_spec_block_size(const CipherSpec *cipher) {
    return cipher_block_size(algorithm(cipher->algorithm.id)->cipher);
}

/* The sizes that a CEK may have. content is NULL if its cipher is not known. */
static inline KeySizes cek_sizes(const CipherSpec *content) {
    return content ? content->sizes : ANY_CEK_SIZE;
}

CipherKey cipher_spec_key(const CipherSpec *cipher, Span bytes, EngineChoice engine);

/* Whether a reader can tell the key's size from the cipher's identifier alone. */
bool cipher_implies_key_size(const CipherSpec *cipher);

/* In bits (NIST SP 800-57, part 1); 0 for a cipher that is only named. */
unsigned cipher_strength(const CipherSpec *cipher);

void describe_cipher(Printer *printer, const char *key, const CipherSpec *cipher);

/* Makes a stated length the KEK's size, if the cipher takes it. */
bool settle_kek_size(Checker *checker, const Place *place, CipherSpec *kek, int64_t length);

/* Flags a cipher that can be broken by trying every key. */
void check_strength(Checker *checker, const Place *place, const CipherSpec *cipher);
