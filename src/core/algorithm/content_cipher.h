/* The algorithm that encrypts an envelope's content: a cipher alone, or one whose key is derived
 * from the CEK. */
#pragma once

#include "core/algorithm/cipher_parameters.h"

/* The cipher that an identifier names, looking inside id-alg-cek-hkdf-sha256. Nothing is checked.
 */
AlgorithmId content_cipher_id(const AlgorithmIdentifier_t *value);

/* Like read_cipher(). as_sent is the identifier's own bytes. */
bool read_content_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from,
                         Span as_sent);

/* Each makes a cipher, whose IV is set, take its key from a derivation that is kept in the arena.
 * The first is RFC 9709's. The second is authEnc, with an HMAC. */
void derive_cek_by_hkdf(CipherSpec *cipher, Arena *arena);
void derive_cek_by_auth_enc(CipherSpec *cipher, ObjectId auth_enc, ObjectId mac, Arena *arena);

/* Returns the encoded AlgorithmIdentifier. */
Span content_cipher_encoding(Arena *arena, const CipherSpec *cipher);

/* Stores the key of the cipher itself. */
MUST_USE bool content_cipher_key(Secret *key, const CipherSpec *cipher, Span cek, Error *error);

/* Fills as many bytes of authEnc's MAC key as its size says. */
MUST_USE bool auth_enc_mac_key(Secret *key, const CipherSpec *cipher, Span cek, Error *error);
