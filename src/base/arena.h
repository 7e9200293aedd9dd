/* Many allocations that are wiped and freed together. A zeroed Arena is empty. Like a Buffer, it
 * stays failed after an allocation has failed. */
#pragma once

#include "base/buffer.h"

typedef struct ArenaBlock ArenaBlock;

typedef struct {
    ArenaBlock *blocks;
    bool failed;
} Arena;

/* Returns zeroed memory, or NULL. */
MUST_USE void *arena_new(Arena *arena, size_t size);

/* Returns a copy, whose data is not NULL unless the arena has failed. */
Span arena_copy(Arena *arena, Span bytes);

/* Returns a pointer to a copy of a structure, or NULL. */
#define ARENA_COPY(arena, pointer)                                                                 \
    ((void *)arena_copy(arena, span_of(pointer, sizeof *(pointer))).data)

/* Moves a buffer's contents, or its failure, into the arena, and frees the buffer. */
Span arena_adopt(Arena *arena, Buffer *buffer);

MUST_USE static inline bool arena_check(const Arena *arena, Error *error) {
    return !arena->failed || fail_memory(error);
}

/* A moment in an arena's life, to go back to. */
typedef struct {
    ArenaBlock *block;
    size_t used;
} ArenaMark;

ArenaMark arena_mark(const Arena *arena);

/* Wipes and frees what was allocated since the mark, and forgets any failure. */
void arena_rewind(Arena *arena, ArenaMark mark);

/* Empties the arena, but keeps a little memory for its next use. */
void arena_reset(Arena *arena);

void arena_free(Arena *arena);
