/* Ciphers that also authenticate: AES-GCM, AES-CCM and ChaCha20-Poly1305. */
#include "core/crypto/engine.h"

uint64_t aead_content_max(Mode mode, size_t nonce_size) {
    if (mode == MODE_GCM)
        return (UINT64_C(1) << 36) - 32; /* NIST SP 800-38D, 5.2.1.1 */
    if (mode == MODE_POLY1305)
        return (UINT64_C(1) << 38) - 64; /* RFC 8439, 2.8 */
    /* The nonce and the size share 15 bytes (RFC 3610, 2.2). */
    return smaller(SIZE_MAX, UINT64_MAX >> 8 * (nonce_size - 7));
}

Aead *aead_new(const AeadSetup *setup, Error *error) {
    const Engine *engine =
        setup->mode == MODE_CCM ? engine_of(LIBRARY_NETTLE) : chosen_engine(setup->engine);
    const Engine *faster =
        setup->is_large && setup->mode != MODE_CCM ? bulk_engine(setup->engine) : NULL;
#ifdef CMSENV_JAVASCRIPT
    if (setup->engine == ENGINE_AUTO && setup->mode == MODE_GCM && setup->has_whole_tag)
        faster = &engine_javascript;
#endif
    Aead *aead = faster && faster != engine ? faster->aead_new(setup) : NULL;
    aead = aead ? aead : engine->aead_new(setup);
    if (!aead)
        fail_memory(error);
    return aead;
}

bool aead_run(Aead *aead, uint8_t *out, Span in, Error *error) {
    return aead->run(aead, out, in) || FAIL(error, CMSENV_SYSTEM, "the cipher failed");
}

bool aead_finish(Aead *aead, uint8_t tag[AEAD_TAG_MAX], Error *error) {
    return aead->finish(aead, tag) || FAIL(error, CMSENV_SYSTEM, "the cipher failed");
}

void aead_free(Aead *aead) {
    if (aead && aead->release)
        aead->release(aead);
    memory_free(aead);
}

static bool add_tag_of_zeros(uint8_t *tag, const AeadSetup *setup, uint64_t size, Error *error) {
    const uint8_t zeros[4096] = {0};
    uint8_t keystream[sizeof zeros], part[AEAD_TAG_MAX] = {0};
    Aead *gcm = aead_new(setup, error);
    bool ok = gcm != NULL;
    for (uint64_t done = 0; ok && done < size; done += sizeof zeros)
        ok = aead_run(gcm, keystream, span_of(zeros, smaller(size - done, sizeof zeros)), error);
    ok = ok && aead_finish(gcm, part, error);
    exclusive_or(tag, part, sizeof part);
    aead_free(gcm);
    wipe(keystream, sizeof keystream);
    wipe(part, sizeof part);
    return ok;
}

/* GCM takes its additional data A first, but authAttrs follow the content. So the tag is made
 * without them, and corrected afterwards:
 *
 * 1. The tag of a ciphertext C is T(A, C) = S ^ G(A, C), where S depends only on the key and nonce
 *    (SP 800-38D, 7.1).
 * 2. G sums the blocks of A, the blocks of C and a block with both sizes, each times a power of the
 *    hash key. The power depends on a block's distance from the end. So C's blocks add the same
 *    term c, whatever A is.
 * 3. With Z a ciphertext of zeros as long as C, that gives T(A, C) = T(A, Z) ^ c, and
 *    T(none, C) = T(none, Z) ^ c.
 * 4. Therefore T(A, C) = T(none, C) ^ T(A, Z) ^ T(none, Z).
 *
 * The cipher's library makes each of the three tags, so such a message costs three times the work.
 */
bool gcm_add_late_aad(uint8_t tag[AEAD_TAG_MAX], AeadSetup setup, uint64_t size, Error *error) {
    AeadSetup with = setup, without = setup;
    with.direction = without.direction = DECRYPT;
    without.aad = NO_SPAN;
    return add_tag_of_zeros(tag, &with, size, error) &&
           add_tag_of_zeros(tag, &without, size, error);
}
