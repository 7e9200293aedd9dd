/* Grades a decoder or a writer. */
#pragma once

#include "built_with.h"
#include "workbench/suite.h"

/* ---- Result ----
 * How a decoder or a writer did on one case. */

/* Those from REFUSED on are failures. */
typedef enum {
    PASSED,
    SKIPPED,
    UNSUPPORTED,
    REFUSED,
    MISREAD,
    ACCEPTED,
    RELEASED_EARLY,
    NONCONFORMING,
    UNREADABLE,
    REPEATED,
    CRASHED,
    HUNG,
    GRADE_COUNT
} Grade;

static inline const char *grade_word(Grade grade) {
    static const char *const words[] = {"passed",     "skipped",  "unsupported", "refused",
                                        "misread",    "accepted", "released",    "nonconforming",
                                        "unreadable", "repeated", "crashed",     "hung"};
    return words[grade];
}

/* What the report says of a failure. */
typedef enum {
    REMARK_EXPLANATION,
    REMARK_ERROR_OUTPUT,
    REMARK_FILE,
    REMARK_REPEAT,
    REMARK_COUNT
} Remark;

typedef struct {
    const char *name, *section, *rule;
    const char *algorithms[CASE_ALGORITHMS];
    size_t number;
    bool is_required;
    Grade grade;
    bool fails; /* the grading, which a baseline can change */
    const char *cause;
    const char *remarks[REMARK_COUNT]; /* each is lines, or NULL */
} Result;

/* ---- baseline.c ---- */

#if defined(CMSENV_JANSSON) && defined(CMSENV_WORKBENCH)

/* Turns the report into the arena's own form of it. Any other text is CMSENV_USAGE. */
MUST_USE bool baseline_read(Span *baseline, const char *report, Arena *arena, Error *error);

bool baseline_is_better(Span baseline, const Result *result);

#else

#define baseline_read(baseline, report, arena, error)                                              \
    ((void)(arena),                                                                                \
     FAIL(error, CMSENV_UNSUPPORTED, "a baseline needs a build with the workbench and Jansson"))
#define baseline_is_better(...) false

#endif

/* ---- batch.c ---- */

#ifdef CMSENV_JANSSON

/* Replaces the line by the one for a case. */
MUST_USE bool batch_ask(Buffer *line, const cmsenv_case *given, Error *error);

/* Replaces an answer by the output that it holds, and tells the case of its error. Any other text
 * is CMSENV_USAGE. */
MUST_USE bool batch_read_answer(cmsenv_ending *ending, Buffer *answer, const cmsenv_case *given,
                                Error *error);

#else

#define batch_ask(line, given, error)                                                              \
    FAIL(error, CMSENV_UNSUPPORTED, OPTION "batch needs a build with Jansson")
#define batch_read_answer(...) false

#endif

/* ---- grade_report.c ---- */

typedef struct {
    Result *results;
    size_t count;
    Span advice; /* lines */
    bool has_baseline;
} Grades;

/* Sorts the results as it goes. */
void print_grades(Printer *printer, const Grades *grades);

/* ---- junit.c ---- */

/* For results that have been printed, and so have their causes. */
MUST_USE bool write_junit(Sink out, const Grades *grades, Error *error);

/* ---- grading.c ---- */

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

/* ---- written.c ---- */

/* What a writer must draw anew for each call. */
typedef enum {
    FRESH_Z,
    FRESH_SALT,
    FRESH_WRAP_IV,
    FRESH_PADDING,
    FRESH_CEK,
    FRESH_CONTENT_IV,
    FRESH_COUNT
} FreshValue;

typedef struct {
    Grade grade;
    const char *rule;         /* that it breaks, unless it passed */
    Span values[FRESH_COUNT]; /* in the grading's arena; empty where it has none */
} Verdict;

/* Takes the grading's last output, which was made for the input. Explains a failure in the
 * grading's remarks, and adds any warning to its advice. Returns false only if the system fails. */
MUST_USE bool judge_written(Verdict *verdict, Grading *grading, const cmsenv_case *given,
                            KeyMaterial opener, Span input);

/* ---- Grade ----
 * Runs another program on test cases, and reports how it did. */

/* Each adds its results to the grading. */
MUST_USE bool grade_on_suite(Grading *grading);
MUST_USE bool grade_on_mutants(Grading *grading);
MUST_USE bool grade_writer(Grading *grading);
