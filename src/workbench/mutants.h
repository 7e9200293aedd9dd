/* A set of different mutants of one message, with a manifest. */
#pragma once

#include "core/envelope/operation.h"
#include "workbench/vectors.h"

enum { MOST_MUTANTS = 1000000 };

/* Copies one binary message. All of it counts toward max-metadata. */
extern const Operation extract_operation;

MUST_USE bool mutants_write(Span message, size_t count, uint64_t seed, Saver saver, Error *error);
