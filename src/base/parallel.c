#include "base/parallel.h"

#include <signal.h>

/* The program's signal handlers must not run on a thread that it does not know. */
void worker_start(Worker *worker, void *(*work)(void *item), void *item) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    worker->is_running = pthread_create(&worker->thread, NULL, work, item) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!worker->is_running)
        work(item);
}

void worker_wait(Worker *worker) {
    if (worker->is_running)
        pthread_join(worker->thread, NULL);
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
