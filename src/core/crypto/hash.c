/* Hashes, HMAC, and the key derivations that are made of them. */

#include "core/crypto/engine.h"
#include "core/crypto/reference.h"

Library hash_library(HashKind hash) {
    return hash >= HASH_SHA512_224 ? LIBRARY_NETTLE : LIBRARY_NONE;
}

Digest *digest_new(HashKind hash, const Span *hmac_key, EngineChoice choice, Error *error) {
    const Engine *engine =
        hash_library(hash) ? engine_of(hash_library(hash)) : chosen_engine(choice);
    if (hash_library(hash) && !library_require(hash_library(hash), "this hash", error))
        return NULL;
    Digest *digest = engine->digest_new(hash, hmac_key);
    if (!digest)
        fail_memory(error);
    return digest;
}

bool digest_add(Digest *digest, Span bytes, Error *error) {
    return bytes.size == 0 || digest->add(digest, bytes) || fail_memory(error);
}

bool digest_finish(Digest *digest, uint8_t *out, Error *error) {
    return digest->finish(digest, out) || fail_memory(error);
}

void digest_free(Digest *digest) {
    if (digest && digest->release)
        digest->release(digest);
    memory_free(digest);
}

/* Digests the concatenation of the parts, and frees the digest, which may be NULL. */
static bool digest_once(uint8_t *out, Digest *digest, const Span *parts, size_t count,
                        Error *error) {
    bool ok = digest != NULL;
    for (size_t i = 0; ok && i < count; i++)
        ok = digest_add(digest, parts[i], error);
    ok = ok && digest_finish(digest, out, error);
    digest_free(digest);
    return ok;
}

bool hash_parts(uint8_t *out, HashKind hash, const Span *parts, size_t count, Error *error) {
    return digest_once(out, digest_new(hash, NULL, ENGINE_MBEDTLS, error), parts, count, error);
}

Digest *hmac_new(HashKind hash, Span key, Error *error) {
    return digest_new(hash, &key, ENGINE_MBEDTLS, error);
}

bool kdf_derive(Output out, Kdf kdf, Span secret, Span info, Error *error) {
    if (kdf.kind == KDF_HKDF)
        return reference_hkdf(out, kdf, secret, info, error);
    uint8_t block[HASH_MAX];
    size_t block_size = hash_size(kdf.hash);
    uint32_t counter = kdf.kind == KDF_MGF1 || kdf.counts_from_0 ? 0 : 1;
    bool ok = true;
    for (size_t done = 0; ok && done < out.size; done += block_size, counter++) {
        const uint8_t digits[] = {(uint8_t)(counter >> 24), (uint8_t)(counter >> 16),
                                  (uint8_t)(counter >> 8), (uint8_t)counter};
        Span count = span_of(digits, sizeof digits);
        bool count_leads = kdf.kind == KDF_3;
        const Span parts[] = {count_leads ? count : secret, count_leads ? secret : count, info};
        ok = hash_parts(block, kdf.hash, parts, COUNT_OF(parts), error);
        if (ok)
            memcpy(out.data + done, block, smaller(block_size, out.size - done));
    }
    wipe(block, sizeof block);
    return ok;
}
