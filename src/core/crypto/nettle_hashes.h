/* The hashes, HMAC and PBKDF2 of the Nettle engine. */
#pragma once

#include "core/crypto/primitives.h"

#include <nettle/version.h>

/* The last arguments of a digest function. Nettle 4 takes no size. */
#if NETTLE_VERSION_MAJOR < 4
#define DIGEST_INTO(out, size) (size), (out)
#else
#define DIGEST_INTO(out, size) (out)
#endif

Digest *digest_by_nettle(HashKind hash, const Span *hmac_key);
bool pbkdf2_by_nettle(Output out, const Pbkdf2 *kdf, Span password);
