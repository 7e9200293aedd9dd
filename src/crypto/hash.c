#include "crypto/hash.h"

#include "base/memory.h"
#include "crypto/mbedtls_versions.h"

#include <mbedtls/hkdf.h>

size_t hash_size(HashKind hash) {
    return mbedtls_md_get_size(digest_info(hash));
}

bool hash_parts(uint8_t *out, HashKind hash, const Span *parts, size_t count, Error *error) {
    mbedtls_md_context_t context;
    mbedtls_md_init(&context);
    int failed = mbedtls_md_setup(&context, digest_info(hash), 0) || mbedtls_md_starts(&context);
    for (size_t i = 0; i < count && !failed; i++)
        failed = parts[i].size && mbedtls_md_update(&context, parts[i].data, parts[i].size);
    failed = failed || mbedtls_md_finish(&context, out);
    mbedtls_md_free(&context);
    return check_mbedtls(failed, "hashing", error);
}

struct Hmac {
    mbedtls_md_context_t context;
};

Hmac *hmac_new(HashKind hash, Span key, Error *error) {
    Hmac *hmac = memory_new(sizeof *hmac);
    if (hmac)
        mbedtls_md_init(&hmac->context);
    if (hmac && !mbedtls_md_setup(&hmac->context, digest_info(hash), 1) &&
        !mbedtls_md_hmac_starts(&hmac->context, key.data, key.size))
        return hmac;
    hmac_free(hmac);
    fail_memory(error);
    return NULL;
}

bool hmac_add(Hmac *hmac, Span bytes, Error *error) {
    return bytes.size == 0 ||
           check_mbedtls(mbedtls_md_hmac_update(&hmac->context, bytes.data, bytes.size), "HMAC",
                         error);
}

bool hmac_finish(Hmac *hmac, uint8_t *out, Error *error) {
    return check_mbedtls(mbedtls_md_hmac_finish(&hmac->context, out), "HMAC", error);
}

void hmac_free(Hmac *hmac) {
    if (hmac)
        mbedtls_md_free(&hmac->context);
    memory_free(hmac);
}

bool kdf_derive(Output out, Kdf kdf, Span secret, Span info, Error *error) {
    if (kdf.kind == KDF_HKDF)
        return check_mbedtls(mbedtls_hkdf(digest_info(kdf.hash), kdf.salt.data, kdf.salt.size,
                                          secret.data, secret.size, info.data, info.size, out.data,
                                          out.size),
                             "HKDF", error);
    uint8_t block[HASH_MAX];
    size_t block_size = hash_size(kdf.hash);
    uint32_t counter = kdf.kind == KDF_MGF1 ? 0 : 1;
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
