/* The hashes, HMAC and PBKDF2 of the Nettle engine. */
#pragma once

#include "core/crypto/primitives.h"

Digest *digest_by_nettle(HashKind hash, const Span *hmac_key);
bool pbkdf2_by_nettle(Output out, const Pbkdf2 *kdf, Span password);

/* Nettle copies from its inputs even when they are empty. */
static inline const uint8_t *data_of(Span span) {
    return span.data ? span.data : (const uint8_t *)"";
}
