#include "base/arena.h"

#include "base/memory.h"

/* Checked builds give each allocation its own block, so that sanitizers see overruns and fault
 * tests can fail each one. */
#ifdef CMSENV_SEPARATE_ALLOCATIONS
enum { BLOCK_SIZE = 0, ALIGNMENT = 1 };
#else
enum { BLOCK_SIZE = 4000, ALIGNMENT = 8 };
#endif

struct ArenaBlock {
    ArenaBlock *next;
    size_t used, capacity;
    uint64_t bytes[]; /* each allocation is its size, then its bytes */
};

static ArenaBlock *add_block(Arena *arena, size_t needed) {
    size_t capacity = needed > BLOCK_SIZE ? needed : BLOCK_SIZE;
    if (arena->cap && capacity > arena->cap - arena->total) {
        arena->failure = CMSENV_LIMIT;
        return NULL;
    }
    ArenaBlock *block = memory_new(sizeof *block + capacity);
    if (!block) {
        arena->failure = CMSENV_SYSTEM;
        return NULL;
    }
    *block = (ArenaBlock){.next = arena->blocks, .capacity = capacity};
    arena->blocks = block;
    arena->total += capacity;
    return block;
}

void *arena_new(Arena *arena, size_t size) {
    if (size > PTRDIFF_MAX / 2)
        arena->failure = CMSENV_SYSTEM;
    if (arena->failure)
        return NULL;
    size_t needed = sizeof(uint64_t) + (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    ArenaBlock *block = arena->blocks;
    if (!block || needed > block->capacity - block->used)
        block = add_block(arena, needed);
    if (!block)
        return NULL;
    uint64_t *slot = block->bytes + block->used / sizeof(uint64_t);
    block->used += needed;
    *slot = size;
    return memset(slot + 1, 0, size);
}

void *arena_resize(Arena *arena, void *memory, size_t size) {
    void *resized = arena_new(arena, size);
    if (resized && memory)
        memcpy(resized, memory, smaller(((const uint64_t *)memory)[-1], size));
    return resized;
}

Span arena_copy(Arena *arena, Span bytes) {
    uint8_t *copy = arena_new(arena, bytes.size);
    if (!copy)
        return NO_SPAN;
    span_copy(copy, bytes);
    return span_of(copy, bytes.size);
}

Span arena_adopt(Arena *arena, Buffer *buffer) {
    if (buffer->failed && !arena->failure)
        arena->failure = CMSENV_SYSTEM;
    Span copy = arena_copy(arena, buffer_span(buffer));
    buffer_free(buffer);
    return copy;
}

bool arena_check(const Arena *arena, Error *error) {
    if (arena->failure == CMSENV_LIMIT)
        return FAIL(error, CMSENV_LIMIT,
                    "decoding one field takes more than %zu bytes; --max-metadata raises the limit",
                    arena->cap);
    return !arena->failure || fail_memory(error);
}

void arena_free(Arena *arena) {
    for (ArenaBlock *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        memory_free_used(block, sizeof *block + block->used);
    }
    *arena = (Arena){.cap = arena->cap};
}
