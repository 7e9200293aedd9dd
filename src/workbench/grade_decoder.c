/* Grades a decoder, on the conformance suite or on mutants. */
#include "workbench/grader.h"
#include "workbench/mutation.h"

static cmsenv_case case_for_decoder(Arena *arena, const SuiteCase *each) {
    return (cmsenv_case){.name = each->name,
                         .message = each->message.data,
                         .message_size = each->message.size,
                         .content = each->content.data,
                         .content_size = each->content.size,
                         .password = each->password,
                         .kek = hex_text(arena, each->kek),
                         .kek_id = hex_text(arena, each->kek_id),
                         .key = each->key ? each->key->pem : NULL,
                         .number = each->number,
                         .count = each->count};
}

/* ---- The suite ---- */

/* The plaintext is random, so an error message does not match this much of it by chance. */
static bool has_released(Span output, Span plaintext) {
    size_t compared = smaller(output.size, plaintext.size), matching = 0;
    for (size_t i = 0; i < compared; i++)
        matching += output.data[i] == plaintext.data[i];
    return matching >= 8 + compared / 16;
}

/* A program prints a key in hex, and a function gives its bytes. */
static bool is_the_key(Span output, Span cek) {
    uint8_t decoded[CEK_MAX];
    Span digits = text_trimmed(output);
    return span_equal(output, cek) ||
           (digits.size == 2 * cek.size &&
            hex_decode(decoded, (const char *)digits.data, digits.size) &&
            span_equal(span_of(decoded, cek.size), cek));
}

/* A reader may forgive what cmsenv does, and may support what cmsenv only declines to. */
static Grade grade_of_case(const Grading *grading, const SuiteCase *each, cmsenv_ending ending) {
    Span output = buffer_span(&grading->output);
    if (ending == CMSENV_ENDED_IN_TIMEOUT && each->status == CMSENV_LIMIT)
        return UNSUPPORTED;
    if (grade_of_ending(ending) != PASSED)
        return grade_of_ending(ending);
    if (ending != CMSENV_ENDED_IN_SUCCESS && each->rule)
        return strcmp(each->rule, "authentication") == 0 && has_released(output, each->plaintext)
                   ? RELEASED_EARLY
                   : PASSED;
    if (ending != CMSENV_ENDED_IN_SUCCESS)
        return grading->request->workbench.only_required && !each->required_by ? UNSUPPORTED
                                                                               : REFUSED;
    if (each->status == CMSENV_DENIED || each->status == CMSENV_MALFORMED)
        return ACCEPTED;
    if (grading->request->workbench.grades_recipients)
        return is_the_key(output, each->cek) ? PASSED : MISREAD;
    return span_equal(output, each->plaintext) ? PASSED : MISREAD;
}

static Result result_of_case(const Grading *grading, const SuiteCase *each, cmsenv_ending ending) {
    Result result = {.section = each->section,
                     .rule = each->rule,
                     .is_required = each->required_by != NULL,
                     .grade = grade_of_case(grading, each, ending)};
    memcpy(result.algorithms, each->algorithms, sizeof result.algorithms);
    return result;
}

static bool run_case(void *context, const SuiteCase *each) {
    Grading *grading = context;
    cmsenv_case given = case_for_decoder(&grading->arena, each);
    cmsenv_ending ending;
    const WorkbenchOptions *options = &grading->request->workbench;
    bool is_costly = each->status == CMSENV_LIMIT;
    if (options->grades_recipients) {
        given.message = each->recipient.data;
        given.message_size = each->recipient.size;
    }
    if (!given.message || (is_costly && !options->has_time_limit))
        return true;
    if (!grading_run(grading, &ending, &given))
        return false;
    if (is_costly && ending == CMSENV_ENDED_IN_TIMEOUT)
        buffer_add_text(&grading->advice, "the decoder sets no limit on the iteration count, so "
                                          "one small message can keep it busy for many minutes\n");
    return grading_add(grading, result_of_case(grading, each, ending), &given);
}

bool grade_on_suite(Grading *grading) {
    const Request *request = grading->request;
    return suite_walk(&(SuiteWalk){add_suite_cases, &request->workbench.cases,
                                   grading_seed(grading), &request->settings, .on_case = run_case,
                                   .context = grading},
                      grading_error(grading));
}

/* ---- Mutants ----
 * They are shared out among those of a few valid cases that the decoder opens. Each is named after
 * its case and its number there, and depends on nothing else but the seed. */

typedef struct {
    Grading *grading;
    uint64_t opened; /* a bit for each case, by its number */
    size_t opened_count, done;
} Sharing;

/* The names of mutants need only their own case. */
static bool may_give_chosen(const SpanList *patterns, const char *name) {
    bool may = !patterns;
    for (; patterns; patterns = patterns->next)
        may |= span_starts_with(patterns->bytes, span_of_text(name)) ||
               strpbrk((const char *)patterns->bytes.data, "*?[");
    return may;
}

/* Only a clean refusal is no finding. */
static bool try_original(void *context, const SuiteCase *each) {
    Sharing *sharing = context;
    Grading *grading = sharing->grading;
    cmsenv_case given = case_for_decoder(&grading->arena, each);
    cmsenv_ending ending;
    if (!may_give_chosen(grading->request->workbench.cases.names, each->name))
        return true;
    given.number = 0;
    given.count = (size_t)grading->request->workbench.mutants;
    if (!grading_run(grading, &ending, &given))
        return false;
    Result result = result_of_case(grading, each, ending);
    if (result.grade == PASSED) {
        sharing->opened |= UINT64_C(1) << each->number;
        sharing->opened_count++;
    } else if (ending == CMSENV_ENDED_IN_FAILURE) {
        buffer_print(&grading->advice, "the decoder refuses %s, so it got no mutants of that\n",
                     each->name);
    }
    return result.grade <= REFUSED || grading_add(grading, result, &given);
}

static Grade grade_of_mutant(const Grading *grading, const Mutant *mutant, cmsenv_ending ending) {
    if (grade_of_ending(ending) != PASSED)
        return grade_of_ending(ending);
    if (ending != CMSENV_ENDED_IN_SUCCESS)
        return mutant->expect == EXPECT_OPEN ? REFUSED : PASSED;
    if (mutant->expect == EXPECT_REFUSE)
        return ACCEPTED;
    bool is_right = span_equal(buffer_span(&grading->output), buffer_span(&mutant->plaintext));
    return is_right || !mutant->has_plaintext ? PASSED : MISREAD;
}

static bool run_mutant(Grading *grading, cmsenv_case given, const Mutant *mutant) {
    cmsenv_ending ending;
    given.message = mutant->bytes.data;
    given.message_size = mutant->bytes.size;
    if (!grading_run(grading, &ending, &given))
        return false;
    buffer_print(&grading->remarks[REMARK_EXPLANATION], "%s: %s", buffer_text(&mutant->field),
                 mutant->change);
    return grading_add(grading,
                       (Result){.section = mutant->section,
                                .rule = mutant->inside ? mutant->inside : "structure",
                                .is_required = mutant->expect != EXPECT_EITHER,
                                .grade = grade_of_mutant(grading, mutant, ending)},
                       &given);
}

static bool run_mutants_of(void *context, const SuiteCase *each) {
    Sharing *sharing = context;
    Grading *grading = sharing->grading;
    const WorkbenchOptions *options = &grading->request->workbench;
    if (!(sharing->opened >> each->number & 1))
        return true;
    size_t share = ((size_t)options->mutants - sharing->done) / sharing->opened_count--;
    char name[LONGEST_CASE_NAME];
    cmsenv_case given = case_for_decoder(&grading->arena, each);
    given.name = name;
    given.count = (size_t)options->mutants;
    Request own = request_to_open(grading->request, &(Credential){.material = *each->material});
    Mutants mutants = {0};
    bool ok = mutants_start(&mutants, &own, each->message, share,
                            big_endian_at(each->cek, 0, sizeof(uint64_t)));
    for (size_t number = 1; ok && number <= share; number++) {
        (void)snprintf(name, sizeof name, "%s-%zu", each->name, number);
        given.number = ++sharing->done;
        ok = mutants_next(&mutants);
        if (ok && is_chosen(&options->cases, name, options->cases.only, each->section))
            ok = run_mutant(grading, given, &mutants.mutant);
    }
    if (own.outcome.error.status)
        *grading_error(grading) = own.outcome.error;
    mutants_free(&mutants);
    outcome_clear(&own.outcome);
    return ok;
}

bool grade_on_mutants(Grading *grading) {
    const Request *request = grading->request;
    Sharing sharing = {grading};
    CaseChoice kinds = {request->workbench.cases.only,
                        .sections = request->workbench.cases.sections};
    SuiteWalk walk = {add_cases_to_mutate,     &kinds,
                      grading_seed(grading),   &request->settings,
                      .on_case = try_original, .context = &sharing};
    if (!suite_walk(&walk, grading_error(grading)))
        return false;
    if (!sharing.opened && !grading->results.size && grading->advice.size)
        return FAIL(grading_error(grading), CMSENV_MALFORMED,
                    "the decoder opens no valid message, so mutants would show nothing; "
                    "run it without " OPTION "mutants to see why");
    walk.on_case = run_mutants_of;
    return suite_walk(&walk, grading_error(grading));
}
