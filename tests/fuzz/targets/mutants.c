/* With the seeds' secrets: a dump is valid JSON, and each mutant ends as its manifest expects. */
#include "api/handle.h"
#include "target.h"
#include "workbench/mutation.h"

static void check_mutant(cmsenv *env, const Mutant *mutant, bool is_bare) {
    cmsenv_buffer out;
    cmsenv_status status = (is_bare ? cmsenv_unwrap_buffer : cmsenv_open_buffer)(
        env, &out, mutant->bytes.data, mutant->bytes.size);
    REQUIRE(status == CMSENV_LIMIT || mutant->expect != (status ? EXPECT_OPEN : EXPECT_REFUSE));
    REQUIRE(status || !mutant->has_plaintext ||
            span_equal(span_of_result(out), buffer_span(&mutant->plaintext)));
    cmsenv_buffer_free(&out);
}

void fuzz(Span input) {
    enum { COUNT = 4 };
    cmsenv *env = new_frugal_handle("unwrap=yes json=yes layers=none");
    REQUIRE(!cmsenv_use_password(env, TEST_PASSWORD, strlen(TEST_PASSWORD)) &&
            !cmsenv_use_kek(env, TEST_KEK.data, TEST_KEK.size, NULL, 0));
    cmsenv_buffer report;
    cmsenv_status status = cmsenv_dump_buffer(env, &report, input.data, input.size);
    REQUIRE(report.size ? is_json(span_of_result(report)) : status != CMSENV_OK);
    cmsenv_buffer_free(&report);
    Request request = request_to_open(&env->request, NULL);
    request.unwrap = true;
    request.credentials = env->request.credentials;
    Mutants mutants = {0};
    bool ok = mutants_start(&mutants, &request, input, COUNT, pieces_of(input).seed);
    for (int i = 0; ok && i < COUNT && mutants_next(&mutants); i++)
        check_mutant(env, &mutants.mutant, !mutants.original.cipher);
    mutants_free(&mutants);
    outcome_clear(&request.outcome);
    cmsenv_free(env);
}
