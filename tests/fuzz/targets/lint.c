/* Linting. A report is valid JSON or safe text, and what passes also inspects. */
#include "target.h"

void fuzz(Span input) {
    bool json = input.size % 4;
    cmsenv *env = new_frugal_handle(json ? "json=yes" : "strict=yes");
    cmsenv_buffer report;
    cmsenv_status status = run_both_ways(env, &report, input, cmsenv_lint_buffer, cmsenv_lint);
    if (status == CMSENV_OK || status == CMSENV_MALFORMED)
        REQUIRE(report.size && (json ? is_json : is_safe_text)(span_of_result(report)));
    cmsenv_buffer_free(&report);
    REQUIRE(status || !cmsenv_inspect_buffer(env, &report, input.data, input.size));
    cmsenv_buffer_free(&report);
    cmsenv_free(env);
}
