/* Ciphers that also authenticate: AES-GCM, AES-CCM and ChaCha20-Poly1305. */
#pragma once

#include "base/constant_time.h"
#include "core/crypto/primitives.h"

/* The most content that one key and nonce can take. */
uint64_t aead_content_max(Mode mode, size_t nonce_size);

/* Returns NULL on failure. CCM needs Nettle. */
MUST_USE Aead *aead_new(const AeadSetup *setup, Error *error);
MUST_USE bool aead_run(Aead *aead, uint8_t *out, Span in, Error *error);
MUST_USE bool aead_finish(Aead *aead, uint8_t tag[AEAD_TAG_MAX], Error *error);
void aead_free(Aead *aead);

/* Turns the tag of size bytes of ciphertext, made with no AAD, into its tag with setup's AAD. */
MUST_USE bool gcm_add_late_aad(uint8_t tag[AEAD_TAG_MAX], const AeadSetup *setup, uint64_t size,
                               Error *error);
