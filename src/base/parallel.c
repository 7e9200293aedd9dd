#include "base/parallel.h"

#include <pthread.h>
#include <signal.h>

/* The program's signal handlers must not run on a thread that it does not know. */
static bool start_without_signals(pthread_t *thread, void *(*work)(void *item), void *item) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = pthread_create(thread, NULL, work, item) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

void run_in_parallel(void *(*work)(void *item), void *items, size_t item_size, size_t count) {
    pthread_t threads[THREADS_MAX];
    bool started[THREADS_MAX] = {false};
    for (size_t i = 1; i < count; i++)
        started[i] = start_without_signals(&threads[i], work, (char *)items + i * item_size);
    for (size_t i = 0; i < count; i++) {
        if (started[i])
            pthread_join(threads[i], NULL);
        else
            work((char *)items + i * item_size);
    }
}
