/* The HMAC of authEnc (RFC 6476, 4.1), which covers the algorithm's identifier, the ciphertext and
 * the AAD. Writers disagree on the size of its key, even in the RFC's own examples. So it runs with
 * a key as long as the hash and, if that is another size, with one as long as the CEK. */
#include "core/envelope/content.h"

#include "core/algorithm/algorithm.h"

static size_t count_of(const ContentMac *mac) {
    return mac->hmacs[1] ? 2 : mac->hmacs[0] != NULL;
}

bool content_mac_start(ContentMac *mac, const CipherSpec *cipher, Span cek, Error *error) {
    HashKind hash = cipher_mac_hash(cipher);
    if (!hash)
        return true;
    const size_t sizes[] = {hash_size(hash), cek.size};
    bool ok = true;
    for (size_t i = 0; ok && i < (sizes[0] == sizes[1] ? 1U : 2U); i++) {
        Secret key = {.size = sizes[i]};
        if (auth_enc_mac_key(&key, cipher, cek, error))
            mac->hmacs[i] = hmac_new(hash, secret_span(&key), error);
        ok = mac->hmacs[i] != NULL;
        secret_wipe(&key);
    }
    return ok && content_mac_add(mac, cipher->derivation->identifier, error);
}

bool content_mac_add(ContentMac *mac, Span bytes, Error *error) {
    for (size_t i = 0; i < count_of(mac); i++)
        if (!digest_add(mac->hmacs[i], bytes, error))
            return false;
    return true;
}

bool content_mac_finish(ContentMac *mac, Span aad, Error *error) {
    for (size_t i = 0; i < count_of(mac); i++)
        if (!digest_add(mac->hmacs[i], aad, error) ||
            !digest_finish(mac->hmacs[i], mac->tags[i], error))
            return false;
    return true;
}

Mask content_mac_matches(const ContentMac *mac, Span tag) {
    Mask good = 0;
    for (size_t i = 0; i < count_of(mac); i++)
        good |= mask_same_bytes(mac->tags[i], tag.data, tag.size);
    return good;
}

void content_mac_free(ContentMac *mac) {
    for (size_t i = 0; i < COUNT_OF(mac->hmacs); i++)
        digest_free(mac->hmacs[i]);
}
