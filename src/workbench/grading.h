/* What every grading does: run the program on a case, keep the result, and report. */
#pragma once

#include "core/envelope/operation.h"
#include "workbench/result.h"

/* Begins an operation on the envelope that an input has in any form. */
typedef bool BeginOnInput(Running *running, const Operation *operation, Task task);

typedef struct {
    /* The caller sets these, and zeroes the rest. A grading must not move. */
    Request *request;
    const cmsenv_decoder *program;
    BeginOnInput *begin_on_input;

    /* Of the last run. */
    Buffer output; /* is cut off past MOST_OUTPUT */
    Buffer remarks[REMARK_COUNT];
    cmsenv_writer remark_writers[REMARK_COUNT];
    Buffer line;

    Buffer results;
    Buffer advice; /* lines */
    Arena arena;
    bool has_sanitizer_report; /* in the error output of the case at hand */
} Grading;

enum { MOST_OUTPUT = 1 << 20 };

/* Fills in the rest of the case, and runs the program on it. */
MUST_USE bool grading_run(Grading *grading, cmsenv_ending *ending, cmsenv_case *given);

/* The grade of a run that ended in neither success nor failure, or else PASSED. */
Grade grade_of_ending(cmsenv_ending ending);

/* Adds the result of the case that ran last. It fills in the name, the number and the remarks. */
MUST_USE bool grading_add(Grading *grading, Result result, const cmsenv_case *given);

/* Fails with CMSENV_MALFORMED, after the whole report, if any case did. */
MUST_USE bool grading_report(Grading *grading, Sink out);
void grading_free(Grading *grading);

static inline Error *grading_error(const Grading *grading) {
    return &grading->request->outcome.error;
}

static inline uint64_t grading_seed(const Grading *grading) {
    return grading->request->workbench.seed ? grading->request->workbench.seed : 1;
}

/* Gives NULL for bytes whose data is. */
const char *hex_text(Arena *arena, Span bytes);
