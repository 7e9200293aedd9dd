/* How a decoder did on one case. */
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
    CRASHED,
    HUNG,
    GRADE_COUNT
} Grade;

static inline const char *grade_word(Grade grade) {
    static const char *const words[] = {"passed",   "skipped",  "unsupported", "refused", "misread",
                                        "accepted", "released", "crashed",     "hung"};
    return words[grade];
}

typedef struct {
    const char *name, *section, *rule;
    const char *algorithms[CASE_ALGORITHMS];
    size_t number;
    bool is_required;
    Grade grade;
    bool fails; /* the grading, which a baseline can change */
    const char *cause;
} Result;
