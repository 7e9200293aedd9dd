/* For a system that has no threads. */
#include "platform/platform.h"

bool thread_start(Thread *thread, void *(*work)(void *item), void *item) {
    (void)thread, (void)work, (void)item;
    return false;
}

void thread_join(Thread thread) {
    (void)thread;
}

void lock_take(Lock *lock) {
    (void)lock;
}

void lock_release(Lock *lock) {
    (void)lock;
}

void run_once(Once *once, void (*work)(void)) {
    if (!*once) {
        *once = true;
        work();
    }
}
