/* What the unit tests and the fuzz targets share. */
#pragma once

#include "base/base.h"

/* Serves bytes in pieces of step bytes or, if step is 0, of sizes that the seed varies. */
typedef struct {
    Span rest;
    size_t step;
    uint32_t seed;
} Pieces;

Span next_piece(Pieces *pieces, size_t most);
cmsenv_reader reader_of_pieces(Pieces *pieces);
cmsenv_writer writer_of_buffer(Buffer *buffer);

static inline Span span_of_result(cmsenv_buffer buffer) {
    return span_of(buffer.data, buffer.size);
}

uint32_t next_random(uint32_t *state);

/* Sets options given as "name=value name=value". Returns the first status that is not OK. */
cmsenv_status set_options(cmsenv *env, const char *options);

/* Offers the password and KEKs of the conformance suite or, with keys, its private keys. */
bool use_test_secrets(cmsenv *env, bool keys);

/* RFC 8259, in valid UTF-8. */
bool is_json(Span text);

/* Valid UTF-8 with no control character but line ends. */
bool is_safe_text(Span text);

/* Whether the 1988 and 1997 codecs treat a well-framed PasswordRecipientInfo alike: both refuse it,
 * or both encode it and its parameters to the same bytes. Sets decoded to which of the two. */
bool codecs_agree(Span info, bool *decoded);
