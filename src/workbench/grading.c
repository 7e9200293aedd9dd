/* What every grading does: run the program on a case, keep the result, and report. */
#include "workbench/grader.h"

enum { MOST_ERROR_OUTPUT = 2000 };

/* ---- One case ---- */

/* One byte past the limit shows that there was more. */
static int gather(void *context, const void *data, size_t size) {
    Buffer *buffer = context;
    buffer_add(buffer, span_first(span_of(data, size), MOST_OUTPUT + 1 - buffer->size));
    return 0;
}

/* A sanitizer exits with 1, as a refusal does, or even goes on. UBSan's line has no name in it, but
 * follows a place such as "file.c:12:3". */
static bool has_sanitizer_report(Span text) {
    Span words = SPAN_LITERAL(": runtime error: ");
    bool has = text_contains(text, "Sanitizer: ");
    for (size_t at; !has && (at = text_find(text, words)) < text.size; span_take(&text, at + 1))
        has = at && text.data[at - 1] >= '0' && text.data[at - 1] <= '9';
    return has;
}

/* All of it is looked at, but only its start is kept. */
static int gather_error_output(void *context, const void *data, size_t size) {
    enum { OVERLAP = 32 };
    Grading *grading = context;
    Buffer *kept = &grading->remarks[REMARK_ERROR_OUTPUT];
    if (kept->size > MOST_OUTPUT) {
        memmove(kept->data + MOST_ERROR_OUTPUT, kept->data + kept->size - OVERLAP, OVERLAP);
        buffer_truncate(kept, MOST_ERROR_OUTPUT + OVERLAP);
    }
    size_t start = kept->size - smaller(kept->size, OVERLAP);
    buffer_add(kept, span_of(data, size));
    grading->has_sanitizer_report |= has_sanitizer_report(span_after(buffer_span(kept), start));
    return 0;
}

const char *hex_text(Arena *arena, Span bytes) {
    Buffer text = {0};
    if (!bytes.data)
        return NULL;
    buffer_add_hex(&text, bytes);
    buffer_add_byte(&text, 0);
    return (const char *)arena_adopt(arena, &text).data;
}

bool grading_run(Grading *grading, cmsenv_ending *ending, cmsenv_case *given) {
    const cmsenv_decoder *program = grading->program;
    Error *error = grading_error(grading);
    bool is_batch = grading->request->workbench.is_batch;
    buffer_truncate(&grading->output, 0);
    for (Remark remark = 0; remark < REMARK_COUNT; remark++) {
        buffer_truncate(&grading->remarks[remark], 0);
        grading->remark_writers[remark] = (cmsenv_writer){gather, &grading->remarks[remark]};
    }
    grading->remark_writers[REMARK_ERROR_OUTPUT] = (cmsenv_writer){gather_error_output, grading};
    grading->has_sanitizer_report = false;
    given->error_output = &grading->remark_writers[REMARK_ERROR_OUTPUT];
    given->repeat = &grading->remark_writers[REMARK_REPEAT];
    given->file = &grading->remark_writers[REMARK_FILE];
    if (!arena_check(&grading->arena, error) ||
        (is_batch && !batch_ask(&grading->line, given, error)))
        return false;
    given->line = is_batch ? buffer_text(&grading->line) : NULL;
    *ending = program->run(program->context, given, &(cmsenv_writer){gather, &grading->output});
    if (*ending == CMSENV_CANNOT_RUN)
        return FAIL(error, CMSENV_SYSTEM, "cannot run the program that is graded");
    if (!buffer_check(&grading->output, error))
        return false;
    if (grading->has_sanitizer_report)
        *ending = CMSENV_ENDED_IN_CRASH;
    if (!is_batch || *ending != CMSENV_ENDED_IN_SUCCESS)
        return true;
    if (grading->output.size > MOST_OUTPUT)
        return FAIL(error, CMSENV_USAGE, "the answer to %s has more than 1 MiB", given->name);
    return batch_read_answer(ending, &grading->output, given, error);
}

Grade grade_of_ending(cmsenv_ending ending) {
    if (ending == CMSENV_NOT_RUN)
        return SKIPPED;
    if (ending == CMSENV_ENDED_IN_CRASH)
        return CRASHED;
    return ending == CMSENV_ENDED_IN_TIMEOUT ? HUNG : PASSED;
}

/* Returns lines that are safe to show, or NULL if there are none. */
static const char *visible_lines(Arena *arena, const Buffer *text, size_t most) {
    Buffer lines = {.failed = text->failed};
    Span rest = text_trimmed(span_first(buffer_span(text), most));
    if (rest.size == 0 && !text->failed)
        return NULL;
    while (rest.size) {
        add_visible_utf8(&lines, text_take_line(&rest));
        buffer_add_text(&lines, rest.size ? "\n" : "");
    }
    buffer_add_text(&lines, text->size > most ? " ..." : "");
    buffer_add_byte(&lines, 0);
    return (const char *)arena_adopt(arena, &lines).data;
}

bool grading_add(Grading *grading, Result result, const cmsenv_case *given) {
    const cmsenv_decoder *program = grading->program;
    Arena *arena = &grading->arena;
    Error *error = grading_error(grading);
    Span baseline = grading->request->workbench.baseline;
    result.name = given->name;
    result.number = grading->results.size / sizeof result;
    result.fails = baseline.size ? baseline_is_better(baseline, &result) : result.grade >= REFUSED;
    if (result.fails && program->keep && program->keep(program->context, given))
        return FAIL(error, CMSENV_SYSTEM, "cannot keep the case %s", given->name);
    result.name =
        (const char *)arena_copy(arena, span_of(given->name, strlen(given->name) + 1)).data;
    for (Remark remark = 0; result.grade >= REFUSED && remark < REMARK_COUNT; remark++)
        result.remarks[remark] =
            visible_lines(arena, &grading->remarks[remark],
                          remark == REMARK_ERROR_OUTPUT ? MOST_ERROR_OUTPUT : MOST_OUTPUT);
    buffer_add(&grading->results, span_of(&result, sizeof result));
    return buffer_check(&grading->results, error) && arena_check(arena, error);
}

/* ---- The whole ---- */

bool grading_report(Grading *grading, Sink out) {
    const WorkbenchOptions *options = &grading->request->workbench;
    Error *error = grading_error(grading);
    const char *program = options->grades_writer ? "writer" : "decoder";
    Grades grades = {(Result *)grading->results.data, grading->results.size / sizeof(Result),
                     buffer_span(&grading->advice), options->baseline.size != 0};
    size_t failing = 0, skipped = 0;
    for (size_t i = 0; i < grades.count; i++) {
        failing += grades.results[i].fails;
        skipped += grades.results[i].grade == SKIPPED;
    }
    if (grades.count == 0)
        return FAIL(error, CMSENV_USAGE, NO_CASE_IS_CHOSEN);
    if (skipped == grades.count && !failing)
        return FAIL(error, CMSENV_USAGE, "the %s takes none of these cases", program);
    Printer printer = {out, grading->request->json, .text.failed = grading->advice.failed};
    print_grades(&printer, &grades);
    bool ok =
        printer_finish(&printer, error) &&
        (!options->junit.write || write_junit(sink_of_writer(&options->junit), &grades, error));
    buffer_free(&printer.text);
    return ok && (!failing || FAIL(error, CMSENV_MALFORMED, "the %s %s %zu of the cases", program,
                                   grades.has_baseline ? "got worse on" : "fails", failing));
}

void grading_free(Grading *grading) {
    for (Remark remark = 0; remark < REMARK_COUNT; remark++)
        buffer_free(&grading->remarks[remark]);
    buffer_free(&grading->output);
    buffer_free(&grading->line);
    buffer_free(&grading->results);
    buffer_free(&grading->advice);
    arena_free(&grading->arena);
}
