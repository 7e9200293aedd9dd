/* Certificates and keys. Whatever loads as a recipient must give a message that passes lint. */
#include "target.h"

static void check_error(const cmsenv *env, cmsenv_status status) {
    REQUIRE(status != CMSENV_SYSTEM && is_safe_text(span_of_text(cmsenv_error(env))));
}

void fuzz(Span input) {
    cmsenv *env = new_frugal_handle("max-metadata=64K max-depth=100");
    cmsenv_buffer message = {0}, report = {0};
    cmsenv_status status =
        cmsenv_use_key(env, input.data, input.size, input.size % 16 ? "secret" : NULL, 6);
    check_error(env, status);
    if (!status)
        check_error(env, cmsenv_use_certificate(env, input.data, input.size));
    status = cmsenv_add_certificate(env, input.data, input.size);
    if (!status)
        status = cmsenv_seal_buffer(env, &message, "text", 4);
    check_error(env, status);
    if (!status)
        REQUIRE(!cmsenv_lint_buffer(env, &report, message.data, message.size));
    cmsenv_buffer_free(&message);
    cmsenv_buffer_free(&report);
    cmsenv_free(env);
}
