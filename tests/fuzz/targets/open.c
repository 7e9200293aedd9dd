/* Opening, with the password and KEKs of the seeds. Any split gives the same output and error.
 * What opens must also inspect and unwrap. */
#include "target.h"

static int drop_trace(void *unused, const void *data, size_t size) {
    (void)unused, (void)data, (void)size;
    return 0;
}

void fuzz(Span input) {
    static cmsenv *env;
    if (!env) {
        env = new_frugal_handle("");
        REQUIRE(use_test_secrets(env, false));
    }
    cmsenv_buffer content, other;
    cmsenv_status status = run_both_ways(env, &content, input, cmsenv_open_buffer, open_verified);
    REQUIRE(content.size < input.size || !content.data);
    if (status == CMSENV_USAGE) {
        Pieces pieces = pieces_of(span_first(input, input.size % 100));
        cmsenv_reader detached = reader_of_pieces(&pieces);
        REQUIRE(!cmsenv_set_content(env, &detached));
        REQUIRE(cmsenv_open_buffer(env, &content, input.data, input.size) != CMSENV_USAGE);
        REQUIRE(!cmsenv_set_content(env, NULL));
    }
    REQUIRE(input.size % 4 || !cmsenv_set_trace(env, &(cmsenv_writer){drop_trace}));
    REQUIRE(!cmsenv_unwrap_buffer(env, &other, input.data, input.size) || status);
    REQUIRE(!cmsenv_set_trace(env, NULL));
    cmsenv_buffer_free(&other);
    REQUIRE(status || !cmsenv_inspect_buffer(env, &other, input.data, input.size));
    cmsenv_buffer_free(&other);
    cmsenv_buffer_free(&content);
}
