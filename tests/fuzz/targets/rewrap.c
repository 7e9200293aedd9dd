/* Rewrapping and reencrypting. The new KEK must give the same content, and lint must find no new
 * error. */
#include "target.h"

static cmsenv_status rewrap_verified(cmsenv *env, const cmsenv_writer *out,
                                     const cmsenv_reader *in) {
    return cmsenv_rewrap(env, out, in, CMSENV_RELEASE_VERIFIED);
}

static void check_result(cmsenv *old, Span before, Span after) {
    cmsenv *new = new_frugal_handle("max-recipients=9 max-metadata=8K max-iterations=5000");
    cmsenv_buffer expected, content, report;
    REQUIRE(!cmsenv_use_kek(new, "a KEK of 16 byte", 16, "new", 3));
    REQUIRE(!cmsenv_open_buffer(old, &expected, before.data, before.size));
    REQUIRE(!cmsenv_open_buffer(new, &content, after.data, after.size));
    REQUIRE(span_equal(span_of_result(expected), span_of_result(content)));
    bool conformed = !cmsenv_lint_buffer(old, &report, before.data, before.size);
    cmsenv_buffer_free(&report);
    REQUIRE(!conformed || !cmsenv_lint_buffer(new, &report, after.data, after.size));
    cmsenv_buffer_free(&report);
    cmsenv_buffer_free(&expected);
    cmsenv_buffer_free(&content);
    cmsenv_free(new);
}

void fuzz(Span input) {
    cmsenv *env = new_frugal_handle(input.size % 2 ? "replace=yes" : "");
    REQUIRE(use_test_secrets(env, false) && !cmsenv_set_random(env, fill_alike, NULL));
    REQUIRE(!cmsenv_add_kek(env, "a KEK of 16 byte", 16, "new", 3));
    REQUIRE(input.size % 5 || !cmsenv_remove_recipient(env, 1 + input.size % 3));
    cmsenv_buffer message;
    if (!run_both_ways(env, &message, input, cmsenv_rewrap_buffer, rewrap_verified))
        check_result(env, input, span_of_result(message));
    cmsenv_buffer_free(&message);
    Buffer anew = {0};
    Pieces pieces = pieces_of(input);
    cmsenv_reader reader = reader_of_pieces(&pieces);
    cmsenv_writer writer = writer_of_buffer(&anew);
    if (!cmsenv_reencrypt(env, &writer, &reader, CMSENV_RELEASE_EARLY))
        check_result(env, input, buffer_span(&anew));
    buffer_free(&anew);
    cmsenv_free(env);
}
