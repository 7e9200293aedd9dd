/* The lines of JSON that are exchanged with a program that is graded under the option "batch". */
#pragma once

#include "base/buffer.h"
#include "built_with.h"

#ifdef CMSENV_JANSSON

/* Replaces the line by the one for a case. */
MUST_USE bool batch_ask(Buffer *line, const cmsenv_case *given, Error *error);

/* Replaces an answer by the output that it holds, and tells the case of its error. Any other text
 * is CMSENV_USAGE. */
MUST_USE bool batch_read_answer(cmsenv_ending *ending, Buffer *answer, const cmsenv_case *given,
                                Error *error);

#else

#define batch_ask(line, given, error)                                                              \
    FAIL(error, CMSENV_UNSUPPORTED, OPTION("batch") " needs a build with Jansson")
#define batch_read_answer(...) false

#endif
