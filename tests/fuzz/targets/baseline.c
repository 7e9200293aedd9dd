/* Any text is a baseline, or is refused as a mistake in usage. */
#include "target.h"

void fuzz(Span input) {
    Buffer text = {0};
    cmsenv *env = new_frugal_handle("");
    buffer_add(&text, input);
    cmsenv_status status = cmsenv_set(env, "baseline", buffer_text(&text));
    REQUIRE(status == CMSENV_OK || status == CMSENV_USAGE);
    cmsenv_free(env);
    buffer_free(&text);
}
