/* The operations that need no secret. */
#pragma once

#include "envelope/job.h"

extern const Operation inspect_operation, lint_operation, dump_operation;

/* It is there only in a build with Jansson. */
extern const Operation build_operation;
