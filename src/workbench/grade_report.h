/* Prints how a decoder did: a summary, the failures by their cause, and counts for each section. */
#pragma once

#include "base/printer.h"
#include "workbench/result.h"

typedef struct {
    Result *results;
    size_t count;
    Span advice; /* lines */
    bool has_baseline;
} Grades;

/* Sorts the results as it goes. */
void print_grades(Printer *printer, const Grades *grades);
