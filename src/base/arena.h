/* Many allocations that are wiped and freed together. A zeroed Arena is empty and has no cap.
 * Like a Buffer, it stays failed. */
#pragma once

#include "base/buffer.h"

typedef struct ArenaBlock ArenaBlock;

typedef struct {
    ArenaBlock *blocks;
    size_t total;
    size_t cap; /* on total; 0 for none */
    cmsenv_status failure;
} Arena;

/* Returns zeroed memory, or NULL. */
MUST_USE void *arena_new(Arena *arena, size_t size);

/* Like realloc, for memory of this arena or NULL. */
MUST_USE void *arena_resize(Arena *arena, void *memory, size_t size);

/* Returns a copy, whose data is not NULL unless the arena has failed. */
Span arena_copy(Arena *arena, Span bytes);

/* Moves a buffer's contents, or its failure, into the arena, and frees the buffer. */
Span arena_adopt(Arena *arena, Buffer *buffer);

MUST_USE bool arena_check(const Arena *arena, Error *error);

/* Leaves the arena empty and ready for use, with the same cap. */
void arena_free(Arena *arena);
