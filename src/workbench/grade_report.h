/* Prints how a decoder did: a summary, the failures by their cause, and counts for each section. */
#pragma once

#include "base/printer.h"
#include "workbench/result.h"

/* Reorders the results, and fills in their causes. */
void print_grades(Printer *printer, Result *results, size_t count, bool has_baseline);
