#include "find/layers/content_digest.h"

#include "core/algorithm/identifier.h"
#include "core/algorithm/names.h"

bool content_digest_start(ContentDigest *digest, Span identifier, size_t unhashed, Error *error) {
    AlgorithmId id = identifier_id_of_bytes(identifier);
    if (!object_in(id.id, SET_HASHES) || !algorithm_is_supported(id.id))
        return FAIL(error, CMSENV_UNSUPPORTED, "its digest cannot be checked: %s is not supported",
                    algorithm_label(&id).text);
    digest->hash = algorithm(id.id)->hash;
    digest->unhashed = unhashed;
    digest->state = digest_new(digest->hash, NULL, ENGINE_MBEDTLS, error);
    return digest->state != NULL;
}

bool content_digest_add(ContentDigest *digest, Span bytes, Error *error) {
    digest->unhashed -= span_take(&bytes, digest->unhashed).size;
    return !digest->state || digest_add(digest->state, bytes, error);
}

bool content_digest_check(ContentDigest *digest, Error *error) {
    uint8_t found[HASH_MAX];
    if (!digest->state)
        return true;
    if (!buffer_check(&digest->stated, error) || !digest_finish(digest->state, found, error))
        return false;
    Span stated = value_contents(buffer_span(&digest->stated));
    return (stated.size == hash_size(digest->hash) &&
            mask_same_bytes(stated.data, found, stated.size)) ||
           FAIL_FOR(CMSENV_REASON_CONTENT_CHANGED, error, CMSENV_DENIED,
                    "the digest is wrong: the content was changed or damaged");
}

void content_digest_free(ContentDigest *digest) {
    digest_free(digest->state);
    buffer_free(&digest->stated);
}
