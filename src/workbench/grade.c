#include "workbench/grade.h"

#include "workbench/baseline.h"
#include "workbench/grade_report.h"

typedef struct {
    Request *request;
    const cmsenv_decoder *decoder;
    Arena arena;
    Buffer results;
    Span expected;            /* the plaintext */
    size_t written, matching; /* bytes from the decoder, and those that are right for their place */
} Grading;

static int compare_plaintext(void *context, const void *data, size_t size) {
    Grading *grading = context;
    for (size_t i = 0; i < size && grading->written + i < grading->expected.size; i++)
        grading->matching +=
            ((const uint8_t *)data)[i] == grading->expected.data[grading->written + i];
    grading->written += size;
    return 0;
}

/* The plaintext is random, so an error message does not match this much of it by chance. */
static bool has_released(const Grading *grading) {
    return grading->matching >= 8 + smaller(grading->written, grading->expected.size) / 16;
}

/* A reader may forgive what cmsenv does, and may support what cmsenv only declines to. */
static Grade grade_of(const Grading *grading, const SuiteCase *each, cmsenv_ending ending) {
    if (ending == CMSENV_NOT_RUN)
        return SKIPPED;
    if (ending == CMSENV_ENDED_IN_CRASH || ending == CMSENV_ENDED_IN_TIMEOUT)
        return ending == CMSENV_ENDED_IN_CRASH ? CRASHED : HUNG;
    if (ending != CMSENV_ENDED_IN_SUCCESS && each->rule)
        return strcmp(each->rule, "authentication") == 0 && has_released(grading) ? RELEASED_EARLY
                                                                                  : PASSED;
    if (ending != CMSENV_ENDED_IN_SUCCESS)
        return grading->request->only_required && !each->required_by ? UNSUPPORTED : REFUSED;
    if (each->status == CMSENV_DENIED || each->status == CMSENV_MALFORMED)
        return ACCEPTED;
    return grading->written == each->plaintext.size && grading->matching == grading->written
               ? PASSED
               : MISREAD;
}

static const char *hex_text(Arena *arena, Span bytes) {
    Buffer text = {0};
    if (!bytes.data)
        return NULL;
    buffer_add_hex(&text, bytes);
    buffer_add_byte(&text, 0);
    return (const char *)arena_adopt(arena, &text).data;
}

static bool is_chosen(const Request *request, const SuiteCase *each) {
    if (request->only_case[0] && strcmp(request->only_case, each->name) != 0)
        return false;
    return request->only == ONLY_ANY || (request->only == ONLY_PASSWORD && each->password) ||
           (request->only == ONLY_KEK && each->kek.data) ||
           (request->only == ONLY_KEY && each->key);
}

static bool run_case(void *context, const SuiteCase *each) {
    Grading *grading = context;
    const cmsenv_decoder *decoder = grading->decoder;
    Arena *arena = &grading->arena;
    Error *error = &grading->request->outcome.error;
    if (!is_chosen(grading->request, each))
        return true;
    cmsenv_case given = {
        (const char *)arena_copy(arena, span_of(each->name, strlen(each->name) + 1)).data,
        each->message.data,
        each->message.size,
        each->content.data,
        each->content.size,
        each->password,
        hex_text(arena, each->kek),
        hex_text(arena, each->kek_id),
        each->key ? each->key->pem : NULL};
    if (!arena_check(arena, error))
        return false;
    grading->expected = each->plaintext;
    grading->written = grading->matching = 0;
    cmsenv_ending ending =
        decoder->run(decoder->context, &given, &(cmsenv_writer){compare_plaintext, grading});
    Span baseline = grading->request->baseline;
    Result result = {given.name,
                     each->section,
                     each->rule,
                     .number = grading->results.size / sizeof result,
                     .is_required = each->required_by != NULL,
                     .grade = grade_of(grading, each, ending)};
    memcpy(result.algorithms, each->algorithms, sizeof result.algorithms);
    result.fails = baseline.size ? baseline_is_better(baseline, &result) : result.grade >= REFUSED;
    if (ending == CMSENV_CANNOT_RUN ||
        (result.fails && decoder->keep && decoder->keep(decoder->context, &given)))
        return FAIL(error, CMSENV_SYSTEM, "cannot run the decoder, or keep its case");
    buffer_add(&grading->results, span_of(&result, sizeof result));
    return buffer_check(&grading->results, error);
}

static bool report(Printer *printer, Request *request, Result *results, size_t count) {
    Error *error = &request->outcome.error;
    size_t failing = 0, skipped = 0;
    for (size_t i = 0; i < count; i++) {
        failing += results[i].fails;
        skipped += results[i].grade == SKIPPED;
    }
    if (count == 0 && request->only_case[0])
        return FAIL(error, CMSENV_USAGE, "--case names none of these cases");
    if (skipped == count && !failing)
        return FAIL(error, CMSENV_USAGE, "the decoder takes none of these cases");
    print_grades(printer, results, count, request->baseline.size != 0);
    return printer_finish(printer, error) &&
           (!failing || FAIL(error, CMSENV_MALFORMED, "the decoder %s %zu of the cases",
                             request->baseline.size ? "got worse on" : "fails", failing));
}

bool grade_decoder(Request *request, const cmsenv_decoder *decoder, Sink out) {
    Grading grading = {request, decoder};
    Printer printer = {out, request->json};
    Error *error = &request->outcome.error;
    bool ok = suite_walk(1, &request->settings, &(SuiteVisitor){NULL, run_case, &grading}, error) &&
              report(&printer, request, (Result *)grading.results.data,
                     grading.results.size / sizeof(Result));
    buffer_free(&printer.text);
    buffer_free(&grading.results);
    arena_free(&grading.arena);
    return ok;
}
