/* Judges what a writer made of a password and a CEK or a plaintext. */
#pragma once

#include "workbench/grading.h"

/* What a writer must draw anew for each call. */
typedef enum {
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
                            Span input);
