/* Loads shared libraries. On a system that cannot, every library is absent. */
#pragma once

#include <stdbool.h>

typedef void AnyFunction(void);

/* Returns a handle that stays valid, or NULL. In that case is_absent says whether the library is
 * not installed, or else could not be loaded this time. */
void *loader_open(const char *file, bool *is_absent);

/* Returns NULL if the library has no such function. */
AnyFunction *loader_find(void *library, const char *name);

/* Keeps the file that holds cmsenv from being unloaded. */
void loader_keep_self(void);
