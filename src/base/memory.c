/* The heap. Every allocation is wiped when it is freed, so no caller has to know what is secret. */
#include "base/base.h"

#include <mbedtls/platform.h>

typedef struct {
    _Alignas(BY_SIZE(16, 8)) size_t size;
} Prefix;

void *memory_new(size_t size) {
    if (size > PTRDIFF_MAX - sizeof(Prefix))
        return NULL;
    size_t whole = sizeof(Prefix) + size;
    Prefix *prefix = BY_SIZE(malloc(whole), mbedtls_calloc(1, whole));
    if (!prefix)
        return NULL;
    prefix->size = size;
    return prefix + 1;
}

void *memory_new_zeroed(size_t size) {
    void *memory = memory_new(size);
    return memory ? memset(memory, 0, size) : NULL;
}

void memory_free_used(void *memory, size_t used) {
    if (!memory)
        return;
    Prefix *prefix = (Prefix *)memory - 1;
    wipe(memory, smaller(used, prefix->size));
    BY_SIZE(free, mbedtls_free)(prefix);
}

void memory_free(void *memory) {
    memory_free_used(memory, SIZE_MAX);
}

void wipe(void *memory, size_t size) {
    memset(memory, 0, size);
    __asm__ volatile("" : : "r"(memory) : "memory");
}
