/* Tells the writer of cmsenv_set_trace() of intermediate values. A zeroed writer gets nothing. */
#pragma once

#include "base/settings.h"
#include "base/span.h"
#include "cmsenv.h"

/* Writes the line "name: hex". */
void trace_bytes(cmsenv_writer trace, const char *name, Span bytes);

/* Writes the line "name: text". */
void trace_text(cmsenv_writer trace, const char *name, const char *text);

/* The same for a sentence that may name options. */
void trace_sentence(const Settings *settings, const char *name, const char *sentence);
