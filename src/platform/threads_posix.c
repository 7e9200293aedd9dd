/* POSIX threads. */
#include "platform/platform.h"

#include <signal.h>

bool thread_start(Thread *thread, void *(*work)(void *item), void *item) {
#ifdef HAVE_SIGNAL_MASKS
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
#endif
    bool has_started = pthread_create(thread, NULL, work, item) == 0;
#ifdef HAVE_SIGNAL_MASKS
    pthread_sigmask(SIG_SETMASK, &before, NULL);
#endif
    return has_started;
}

void thread_join(Thread thread) {
    pthread_join(thread, NULL);
}

void lock_take(Lock *lock) {
    pthread_mutex_lock(lock);
}

void lock_release(Lock *lock) {
    pthread_mutex_unlock(lock);
}

void run_once(Once *once, void (*work)(void)) {
    pthread_once(once, work);
}
