/* The operations that need no secret. */
#pragma once

#include "core/envelope/operation.h"

static inline Printer printer_for(const Task *task) {
    return (Printer){.out = task->out, .json = task->request->json, .envelope = task->number};
}

/* Each takes one binary message. */
extern const Operation inspect_operation, lint_operation, dump_operation;

/* It is there only in a build with Jansson. */
extern const Operation build_operation;
