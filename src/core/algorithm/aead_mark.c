/* CMS does not bind a CEK to its cipher, so anyone can put a message's recipients around content
 * that has no tag. Two marks tell a reader that a tag is due: a label at the end of a password's
 * salt, and a MAC at the end of a CEK. Both are formats, and never change. */
#include "core/algorithm/algorithm.h"

enum { RANDOM_SIZE = 24, MARK_SIZE = 8 };

static bool compute_mark(uint8_t mark[HASH_MAX], const Secret *cek, EngineChoice engine,
                         Error *error) {
    Digest *hmac = digest_new(HASH_SHA256, &(Span){cek->bytes, RANDOM_SIZE}, engine, error);
    bool ok = hmac && digest_add(hmac, AEAD_LABEL, error) && digest_finish(hmac, mark, error);
    digest_free(hmac);
    return ok;
}

bool cek_add_mark(Secret *cek, EngineChoice engine, Error *error) {
    uint8_t mark[HASH_MAX];
    if (cek->size != RANDOM_SIZE + MARK_SIZE)
        return true;
    bool ok = compute_mark(mark, cek, engine, error);
    if (ok)
        memcpy(cek->bytes + RANDOM_SIZE, mark, MARK_SIZE);
    wipe(mark, sizeof mark);
    return ok;
}

bool cek_has_mark(bool *has_mark, const Secret *cek, EngineChoice engine, Error *error) {
    uint8_t mark[HASH_MAX];
    bool ok = compute_mark(mark, cek, engine, error);
    *has_mark = ok && (mask_equal(cek->size, RANDOM_SIZE + MARK_SIZE) &
                       mask_same_bytes(mark, cek->bytes + RANDOM_SIZE, MARK_SIZE));
    wipe(mark, sizeof mark);
    return ok;
}

bool fail_tag_removed(Error *error) {
    return FAIL_FOR(CMSENV_REASON_CONTENT_CHANGED, error, CMSENV_DENIED,
                    "the message was changed: its key was made for content with an authentication "
                    "tag, and this content has none");
}
