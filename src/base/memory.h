/* The heap. Every allocation is wiped when it is freed, so no caller has to know what is secret. */
#pragma once

#include "base/span.h"

/* Returns uninitialised memory, or NULL. */
MUST_USE void *memory_new(size_t size);
MUST_USE void *memory_new_zeroed(size_t size);

/* Wipes and frees. NULL is allowed. */
void memory_free(void *memory);

/* Like memory_free, for an owner who knows that only the first used bytes were ever written. */
void memory_free_used(void *memory, size_t used);

/* Zeroes memory in a way that the compiler cannot drop. */
void wipe(void *memory, size_t size);
