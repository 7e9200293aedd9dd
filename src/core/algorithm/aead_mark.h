/* CMS does not bind a CEK to its cipher, so anyone can put a message's recipients around content
 * that has no tag. Two marks tell a reader that a tag is due: a label at the end of a password's
 * salt, and a MAC at the end of a CEK. Both are formats, and never change. */
#pragma once

#include "core/algorithm/cipher_spec.h"

#define AEAD_LABEL SPAN_LITERAL("cmsenv-aead")

static inline bool salt_is_labelled(Span salt) {
    return salt.size >= AEAD_LABEL.size &&
           span_equal(span_after(salt, salt.size - AEAD_LABEL.size), AEAD_LABEL);
}

/* Replaces the end of a CEK by its mark. One of another size than 32 bytes stays as it is. */
MUST_USE bool cek_add_mark(Secret *cek, EngineChoice engine, Error *error);

/* It takes constant time. */
MUST_USE bool cek_has_mark(bool *has_mark, const Secret *cek, EngineChoice engine, Error *error);

/* Returns false. */
bool fail_tag_removed(Error *error);
