/* Finds strings of bytes among many. It is sorted, not hashed, so that no input makes it slow. */
#pragma once

#include "base/buffer.h"

#define NOT_IN_INDEX SIZE_MAX

/* Zeroed, it is empty. Its owner checks and frees the buffer. */
typedef struct {
    Buffer entries;
    bool is_sorted;
} SpanIndex;

/* The key's bytes must outlive the index. */
void index_add(SpanIndex *index, Span key, size_t value);

/* Returns the least value that a key was added with, or NOT_IN_INDEX. The first call after an
 * addition sorts. */
size_t index_find(SpanIndex *index, Span key);
