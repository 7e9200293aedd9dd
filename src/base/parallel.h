/* Work on several threads, which have all ended when the call returns. */
#pragma once

#include "base/span.h"

enum { THREADS_MAX = 16 };

/* Calls work on each of up to THREADS_MAX items of item_size bytes, at the same time. The caller's
 * thread takes the first, and any for which no thread can be started. */
void run_in_parallel(void *(*work)(void *item), void *items, size_t item_size, size_t count);
