/* Block ciphers in CBC mode with no padding, and AES-GCM. */
#pragma once

#include "crypto/primitives.h"

bool cipher_is_built_in(CipherKind cipher);

/* Sets the odd parity that DES keys have. */
void des_set_parity(uint8_t *key, size_t size);

/* Returns NULL on failure. The caller frees the result with memory_free(). */
MUST_USE Cbc *cbc_new(const CipherKey *key, Direction direction, Error *error);

/* Encrypts or decrypts whole blocks, and leaves in iv what the next call needs. out may equal in.
 */
MUST_USE bool cbc_run(Cbc *cbc, uint8_t *iv, uint8_t *out, Span in, Error *error);

/* Returns NULL on failure. The caller frees the result with gcm_free(). */
MUST_USE Gcm *gcm_new(const GcmSetup *setup, Error *error);
MUST_USE bool gcm_run(Gcm *gcm, uint8_t *out, Span in, Error *error);
MUST_USE bool gcm_finish(Gcm *gcm, uint8_t tag[GCM_TAG_MAX], Error *error);
void gcm_free(Gcm *gcm);

/* Turns the tag of size bytes of ciphertext, made with no AAD, into its tag with setup's AAD. */
MUST_USE bool gcm_add_late_aad(uint8_t tag[GCM_TAG_MAX], const GcmSetup *setup, uint64_t size,
                               Error *error);
