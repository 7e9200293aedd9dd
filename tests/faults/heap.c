#include "heap.h"

#include <errno.h>
#include <malloc.h>

Heap heap;

void *real_malloc(size_t size) __asm__("__real_malloc");
void real_free(void *memory) __asm__("__real_free");
void *watched_malloc(size_t size) __asm__("__wrap_malloc");
void *watched_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void watched_free(void *memory) __asm__("__wrap_free");

static void *allocate(size_t size, bool fails) {
    void *memory = fails ? NULL : real_malloc(size);
    heap.failed |= fails;
    heap.live += memory != NULL;
    /* malloc may set it even when it succeeds, so nothing may rely on it. */
    errno = ENOMEM;
    /* So that a block holds only what its owner left in it. */
    if (memory && heap.secrets[0].size)
        memset(memory, 0, malloc_usable_size(memory));
    return memory;
}

void *watched_malloc(size_t size) {
    return allocate(size, ++heap.mallocs == heap.failing_malloc);
}

void *watched_calloc(size_t count, size_t size) {
    void *memory = allocate(count * size, ++heap.callocs == heap.failing_calloc);
    return memory ? memset(memory, 0, count * size) : NULL;
}

void watched_free(void *memory) {
    for (size_t i = 0; memory && i < COUNT_OF(heap.secrets) && heap.secrets[i].size; i++)
        heap.leaks += memmem(memory, malloc_usable_size(memory), heap.secrets[i].data,
                             heap.secrets[i].size) != NULL;
    heap.live -= memory != NULL;
    real_free(memory);
}
