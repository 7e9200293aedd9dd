/* The operations that need no secret. */
#pragma once

#include "core/envelope/operation.h"

/* Each takes one binary message. */
extern const Operation inspect_operation, lint_operation, dump_operation;

/* It is there only in a build with Jansson. */
extern const Operation build_operation;

/* Writes how many of the inspected envelopes had each cipher, and each recipient. */
MUST_USE bool write_summary(Request *request, Sink out);
