/* Dumping and mutating. A dump is valid JSON or safe text, and that of binary builds to its input.
 * The mutator stays in its room. */
#include "core/envelope/envelope.h"
#include "target.h"

static void check_build(Span json, Span input) {
    cmsenv *env = cmsenv_new();
    cmsenv_buffer built;
    cmsenv_status status = cmsenv_build_buffer(env, &built, json.data, json.size);
    REQUIRE(status == CMSENV_OK || status == CMSENV_UNSUPPORTED);
    if (!status && starts_with_envelope(input))
        REQUIRE(span_equal(span_of_result(built), input));
    cmsenv_buffer_free(&built);
    cmsenv_free(env);
}

void fuzz(Span input) {
    uint8_t mutant[8192];
    bool json = input.size % 2;
    cmsenv *env = new_frugal_handle(json ? "json=yes" : "");
    cmsenv_buffer report;
    run_both_ways(env, &report, input, cmsenv_dump_buffer, cmsenv_dump);
    if (report.size)
        REQUIRE((json ? is_json : is_safe_text)(span_of_result(report)));
    if (report.size && json && !strstr(cmsenv_notice(env), "envelopes") &&
        !strstr(cmsenv_error(env), "envelopes"))
        check_build(span_of_result(report), input);
    span_copy(mutant, span_first(input, sizeof mutant));
    REQUIRE(cmsenv_mutate(mutant, smaller(input.size, sizeof mutant), sizeof mutant,
                          pieces_of(input).seed) <= sizeof mutant);
    cmsenv_buffer_free(&report);
    cmsenv_free(env);
}
