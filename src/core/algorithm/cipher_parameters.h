/* Reads and writes the AlgorithmIdentifier of each cipher and key wrap. */
#pragma once

#include "core/algorithm/cipher_spec.h"

/* Fills in what it can, and returns whether the cipher is usable. The caller sets tag_in_content
 * beforehand where an AEAD cipher would have to keep its tag there. */
bool read_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from, ObjectSets sets);

AlgorithmIdentifier_t cipher_identifier(Arena *arena, const CipherSpec *cipher, Syntax syntax);

/* The steps of read_cipher(), for the readers of quirks. The first reads no parameters yet. A
 * stated tag length may be NULL. */
void state_cipher(CipherSpec *cipher, const AlgorithmId *id);
bool read_stated_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from,
                        ObjectSets sets);
bool take_iv(Checker *checker, CipherSpec *cipher, const Location *place, Span iv);
bool read_nonce_and_tag(Checker *checker, CipherSpec *cipher, const Location *place, Span nonce,
                        const INTEGER_t *stated);
