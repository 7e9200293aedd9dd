/* Work on other threads. */
#include "base/base.h"

void worker_start(Worker *worker, void *(*work)(void *item), void *item) {
    worker->is_running = thread_start(&worker->thread, work, item);
    if (!worker->is_running)
        work(item);
}

void worker_wait(Worker *worker) {
    if (worker->is_running)
        thread_join(worker->thread);
    worker->is_running = false;
}

void run_in_parallel(void *(*work)(void *item), void *items, size_t item_size, size_t count) {
    Worker workers[THREADS_MAX];
    for (size_t i = 1; i < count; i++)
        worker_start(&workers[i], work, (char *)items + i * item_size);
    work(items);
    for (size_t i = 1; i < count; i++)
        worker_wait(&workers[i]);
}
