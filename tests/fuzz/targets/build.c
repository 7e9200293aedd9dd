/* Building from JSON. An error in it names its line. */
#include "target.h"

void fuzz(Span input) {
    cmsenv *env = new_frugal_handle("max-metadata=64K");
    cmsenv_buffer built;
    if (run_both_ways(env, &built, input, cmsenv_build_buffer, cmsenv_build) == CMSENV_MALFORMED)
        REQUIRE(strncmp(cmsenv_error(env), "line ", 5) == 0);
    cmsenv_buffer_free(&built);
    cmsenv_free(env);
}
