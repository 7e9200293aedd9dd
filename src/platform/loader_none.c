/* For a system that cannot load libraries. */
#include "platform/platform.h"

void *loader_open(const char *file, bool *is_absent) {
    (void)file;
    *is_absent = true;
    return NULL;
}

AnyFunction *loader_find(void *library, const char *name) {
    (void)library, (void)name;
    return NULL;
}

void loader_keep_self(void) {}
