/* Block ciphers with no padding, mostly in CBC mode. RC4 is one too here, with blocks of a byte and
 * no IV. In OFB and CFB mode, the last block may be short.
 */
#pragma once

#include "core/crypto/libraries.h"
#include "core/crypto/primitives.h"

/* The optional library that a cipher comes from, if any. */
Library cipher_library(CipherKind cipher);

/* Sets the odd parity that DES keys have. */
void des_set_parity(uint8_t *key, size_t size);

/* Returns NULL on failure. The cipher's library must be present. */
MUST_USE Cipher *cipher_new(const CipherKey *key, Direction direction, Error *error);
void cipher_free(Cipher *cbc);

/* Encrypts or decrypts whole blocks, and leaves in iv what the next call needs. out may equal in.
 */
MUST_USE bool cipher_run(Cipher *cbc, uint8_t *iv, uint8_t *out, Span in, Error *error);

/* The same with no chaining. */
MUST_USE bool ecb_run(Cipher *cbc, uint8_t *out, Span in, Error *error);
