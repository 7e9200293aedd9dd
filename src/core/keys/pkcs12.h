/* Opens PKCS #12 files (RFC 7292), which are also called .p12 or .pfx. */
#pragma once

#include "core/keys/pbe.h"

/* Replaces each PKCS12 item of a file with the certificates and keys that it holds. Keys that have
 * an encryption of their own keep it. A part that is not supported becomes the file's obstacle.
 * A wrong MAC is a wrong passphrase, unless private keys are wanted and may have another. */
MUST_USE bool pkcs12_unpack(KeyFile *file, bool wants_keys, Passphrase *passphrase, Arena *arena,
                            Error *error);
