/* Processes that share the work of a run, and that do not outlive it. */
#pragma once

#include <stddef.h>

/* Starts up to so many. Each calls work, and then ends. A signal that ends this process ends them
 * first. */
void workers_start(size_t count, void (*work)(void *context), void *context);
void workers_wait(void);

/* Ends this process at once if it is a worker whose run has been killed. */
void end_if_orphaned(void);
