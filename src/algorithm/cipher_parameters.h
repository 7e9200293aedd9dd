/* Reads and writes the AlgorithmIdentifier of each cipher and key wrap. */
#pragma once

#include "algorithm/cipher_spec.h"

/* Fills in what it can, and returns whether the cipher is usable. The caller sets tag_in_content
 * beforehand where an AEAD cipher would have to keep its tag there. */
bool read_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from, ObjectSets sets);

AlgorithmIdentifier_t cipher_identifier(Arena *arena, const CipherSpec *cipher, Syntax syntax);
