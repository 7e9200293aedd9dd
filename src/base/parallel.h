/* Work on other threads. */
#pragma once

#include "base/span.h"
#include "platform/threads.h"

enum { THREADS_MAX = 16 };

/* A zeroed Worker is idle. */
typedef struct {
    Thread thread;
    bool is_running;
} Worker;

/* Calls work on a new thread or, if none can be started, at once. */
void worker_start(Worker *worker, void *(*work)(void *item), void *item);

/* Returns when the worker is idle. */
void worker_wait(Worker *worker);

/* Calls work on each of 1 to THREADS_MAX items of item_size bytes, at the same time, and waits for
 * all. The caller's thread takes the first. */
void run_in_parallel(void *(*work)(void *item), void *items, size_t item_size, size_t count);
