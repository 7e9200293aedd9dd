#include "crypto/aead.h"

#include "base/memory.h"
#include "crypto/chaining.h"
#include "crypto/engine.h"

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
    Aead *aead = faster ? faster->aead_new(setup) : NULL;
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
    static const uint8_t zeros[4096];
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

/* GCM takes its AAD first, but authAttrs follow the content. The tag is affine in its input, so
 * with Z a ciphertext of zeros as long as C: T(A, C) = T(none, C) ^ T(A, Z) ^ T(none, Z). */
bool gcm_add_late_aad(uint8_t tag[AEAD_TAG_MAX], const AeadSetup *setup, uint64_t size,
                      Error *error) {
    AeadSetup with = *setup, without = *setup;
    with.direction = without.direction = DECRYPT;
    with.parts = without.parts = OUTPUT_AND_TAG;
    without.aad = NO_SPAN;
    return add_tag_of_zeros(tag, &with, size, error) &&
           add_tag_of_zeros(tag, &without, size, error);
}

/* Taking a ciphertext as AAD changes only the last block that GCM hashes, which holds the two
 * sizes. So the tag differs from the true one by D * H, where H is the hash key and D has the size
 * in both halves. A difference X equals that exactly if D * H^3 + X * H^2 is zero, which is when
 * the AAD D || X has the same tag as 32 zeros. */
bool gcm_check_tag_of_aad(Mask *good, const uint8_t *tag, const uint8_t *expected,
                          const AeadSetup *setup, uint64_t size, Error *error) {
    static const uint8_t zeros[2 * BLOCK_MAX];
    uint8_t blocks[sizeof zeros], tags[2][AEAD_TAG_MAX] = {0};
    for (size_t i = 0; i < BLOCK_MAX; i++) {
        blocks[i] = (uint8_t)(size * 8 >> (56 - i % 8 * 8));
        blocks[BLOCK_MAX + i] = tag[i] ^ expected[i];
    }
    AeadSetup each = *setup;
    each.parts = OUTPUT_AND_TAG;
    each.aad = span_of(blocks, sizeof blocks);
    bool ok = add_tag_of_zeros(tags[0], &each, 0, error);
    each.aad = span_of(zeros, sizeof zeros);
    ok = ok && add_tag_of_zeros(tags[1], &each, 0, error);
    *good |= mask_same_bytes(tags[0], tags[1], AEAD_TAG_MAX);
    wipe(blocks, sizeof blocks);
    wipe(tags, sizeof tags);
    return ok;
}
