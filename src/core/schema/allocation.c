#include "core/schema/allocation.h"

static _Thread_local Arena *current;

void asn1_use_arena(Arena *arena) {
    current = arena;
}

void *asn1_allocate(size_t size) {
    return arena_new(current, size);
}
