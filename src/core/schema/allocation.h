/* Where the generated codecs get their memory: from an arena that each thread names. */
#pragma once

#include "base/base.h"

/* Returns where this thread names its arena. That holds NULL while no codec is running. */
Arena **asn1_arena_of_thread(void);

/* Returns zeroed memory, or NULL. */
void *asn1_allocate(size_t size);
