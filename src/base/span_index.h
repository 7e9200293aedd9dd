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

typedef struct {
    Span key;
    size_t value;
} IndexEntry;

typedef struct {
    const IndexEntry *first;
    size_t count;
} IndexRange;

/* Returns a key's entries, in the order of their values. The first call after an addition sorts. */
IndexRange index_range(SpanIndex *index, Span key);

/* Returns the least value that a key was added with, or NOT_IN_INDEX. */
size_t index_find(SpanIndex *index, Span key);
