#include "core/schema/allocation.h"

static BY_SIZE(_Thread_local, ) Arena *current;

Arena **asn1_arena_of_thread(void) {
    return &current;
}

void *asn1_allocate(size_t size) {
    return arena_new(current, size);
}
