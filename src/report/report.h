/* The operations that need no secret. */
#pragma once

#include "envelope/job.h"

extern const Operation inspect_operation, lint_operation;
