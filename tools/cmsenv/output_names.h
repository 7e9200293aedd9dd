/* Names the plaintexts of many inputs. A name comes from its input's own, and never from inside it.
 */
#pragma once

#include <limits.h>
#include <stddef.h>

typedef struct {
    char text[NAME_MAX + 1];
} OutputName;

/* Returns a different name for each path, or NULL without memory. The caller frees the list. */
OutputName *name_outputs(const char *const *paths, size_t count);
