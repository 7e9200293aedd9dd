/* How a decoder or a writer did on one case. */
#pragma once

#include "workbench/suite.h"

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
