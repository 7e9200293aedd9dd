/* Where the generated codecs get their memory: from an arena that each thread names. */
#pragma once

#include "base/arena.h"

/* Sets this thread's arena. NULL says that no codec is running. */
void asn1_use_arena(Arena *arena);

/* Returns zeroed memory, or NULL. */
void *asn1_allocate(size_t size);
