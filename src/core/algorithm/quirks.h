/* Content ciphers and parameters that real writers send, and no specification of CMS has.
 * asn1/1988/Quirks.asn1 states each. Apple's key agreement is a kind of recipient of its own. */
#pragma once

#include "core/algorithm/cipher_parameters.h"

/* Like read_cipher() for the content, but it also reads these, and flags each. id is what
 * from names. */
bool read_cipher_or_quirk(Checker *checker, CipherSpec *cipher, const AlgorithmId *id,
                          const Identifier *from);
