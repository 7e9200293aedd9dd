/* The HMAC of authEnc (RFC 6476, 4.1), which covers the algorithm's identifier, the ciphertext and
 * the AAD. Writers disagree on the size of its key, even in the RFC's own examples. So it runs with
 * a key as long as the hash and, if that is another size, with one as long as the CEK. */
#pragma once

#include "core/algorithm/cipher_spec.h"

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
