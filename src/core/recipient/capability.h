/* The SMIMECapability by which the holder of a key announces RSA-KEM's KDF and key wrap (RFC 5990,
 * 2.4; RFC 9690). */
#pragma once

#include "core/algorithm/rsa_kem_algorithms.h"
#include "core/recipient/kind.h"

/* Adds its DER. The names are values of the options kem-kdf and wrap. */
MUST_USE bool capability_write(Buffer *out, const char *kdf, const char *wrap, Error *error);

/* Takes the KDF and the wrap from the options, or else from what the recipient's key or certificate
 * announces, or else the defaults. */
RsaKemAlgorithms choose_rsa_kem_algorithms(const WrapContext *context);
