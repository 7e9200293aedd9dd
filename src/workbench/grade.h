/* Runs another program on test cases, and reports how it did. */
#pragma once

#include "workbench/grading.h"

/* Each adds its results to the grading. */
MUST_USE bool grade_on_suite(Grading *grading);
MUST_USE bool grade_on_mutants(Grading *grading);
MUST_USE bool grade_writer(Grading *grading);
