/* Many allocations that are wiped and freed together. A zeroed Arena is empty. Like a Buffer, it
 * stays failed after an allocation has failed. */
#include "base/base.h"

/* Checked builds give each allocation its own block, so that sanitizers see overruns and fault
 * tests can fail each one. */
#ifdef CMSENV_SEPARATE_ALLOCATIONS
enum { FIRST_SIZE = 0, BLOCK_SIZE = 0, ALIGNMENT = 1 };
#else
/* Most arenas need only the first block, and allocators are quickest with less than 1 KiB. */
enum { FIRST_SIZE = 960, BLOCK_SIZE = BY_SIZE(4000, 480), ALIGNMENT = 8 };
#endif

/* The bytes that are not in use are zero. */
struct ArenaBlock {
    ArenaBlock *next;
    size_t used, capacity;
    _Alignas(8) uint8_t bytes[];
};

static ArenaBlock *add_block(Arena *arena, size_t needed) {
    size_t usual = arena->blocks ? BLOCK_SIZE : FIRST_SIZE;
    size_t capacity = needed > usual ? needed : usual;
    ArenaBlock *block = memory_new_zeroed(sizeof *block + capacity);
    arena->failed = block == NULL;
    if (block) {
        *block = (ArenaBlock){.next = arena->blocks, .capacity = capacity};
        arena->blocks = block;
    }
    return block;
}

void *arena_new(Arena *arena, size_t size) {
    arena->failed |= size > PTRDIFF_MAX / 2;
    if (arena->failed)
        return NULL;
    size_t needed = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    ArenaBlock *block = arena->blocks;
    if (!block || needed > block->capacity - block->used)
        block = add_block(arena, needed);
    if (!block)
        return NULL;
    block->used += needed;
    return block->bytes + block->used - needed;
}

Span arena_copy(Arena *arena, Span bytes) {
    uint8_t *copy = arena_new(arena, bytes.size);
    if (!copy)
        return NO_SPAN;
    span_copy(copy, bytes);
    return span_of(copy, bytes.size);
}

Span arena_adopt(Arena *arena, Buffer *buffer) {
    arena->failed |= buffer->failed;
    Span copy = arena_copy(arena, buffer_span(buffer));
    buffer_free(buffer);
    return copy;
}

bool span_list_add(const SpanList **list, Span bytes, Arena *arena, Error *error) {
    SpanList item = {*list, arena_copy(arena, bytes)};
    const SpanList *copy = ARENA_COPY(arena, &item);
    *list = arena->failed ? *list : copy;
    return arena_check(arena, error);
}

ArenaMark arena_mark(const Arena *arena) {
    return (ArenaMark){arena->blocks, arena->blocks ? arena->blocks->used : 0};
}

void arena_rewind(Arena *arena, ArenaMark mark) {
    for (ArenaBlock *block = arena->blocks, *next; block != mark.block; block = next) {
        next = block->next;
        memory_free_used(block, sizeof *block + block->used);
    }
    if (mark.block) {
        wipe(mark.block->bytes + mark.used, mark.block->used - mark.used);
        mark.block->used = mark.used;
    }
    *arena = (Arena){.blocks = mark.block};
}

void arena_reset(Arena *arena) {
    ArenaBlock *first = arena->blocks;
    while (first && first->next)
        first = first->next;
    arena_rewind(arena, (ArenaMark){first && first->capacity == FIRST_SIZE ? first : NULL, 0});
}

void arena_free(Arena *arena) {
    arena_rewind(arena, (ArenaMark){0});
}
