/* An earlier JSON report of conform, which a new grading is held against. */
#pragma once

#include "base/arena.h"
#include "built_with.h"
#include "core/crypto/libraries.h"
#include "workbench/result.h"

#if defined(CMSENV_JANSSON) && defined(CMSENV_WORKBENCH)

/* Turns the report into the arena's own form of it. Any other text is CMSENV_USAGE. */
MUST_USE bool baseline_read(Span *baseline, const char *report, Arena *arena, Error *error);

bool baseline_is_better(Span baseline, const Result *result);

#else

#define baseline_read(baseline, report, arena, error)                                              \
    FAIL(error, CMSENV_UNSUPPORTED, "a baseline needs a build with the workbench and Jansson")
#define baseline_is_better(...) false

#endif
