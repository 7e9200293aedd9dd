/* Opening, with the private keys of the seeds. It is apart from open, which it would slow. */
#include "target.h"

void fuzz(Span input) {
    static cmsenv *env;
    if (!env) {
        env = new_frugal_handle("max-recipients=3");
        REQUIRE(use_test_secrets(env, true));
    }
    cmsenv_buffer content;
    run_both_ways(env, &content, input, cmsenv_open_buffer, open_verified);
    cmsenv_buffer_free(&content);
}
