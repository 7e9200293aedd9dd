/* Threads and locks. On a system that has none, no thread starts and the locks do nothing. */
#pragma once

#include "built_with.h"

#include <stdbool.h>

#ifdef HAVE_PTHREADS
#include <pthread.h>
typedef pthread_t Thread;
typedef pthread_mutex_t Lock;
typedef pthread_once_t Once;
#define LOCK_INITIALIZER PTHREAD_MUTEX_INITIALIZER
#define ONCE_INITIALIZER PTHREAD_ONCE_INIT
#else
typedef bool Thread, Lock, Once;
#define LOCK_INITIALIZER false
#define ONCE_INITIALIZER false
#endif

/* Returns whether the thread has started. It gets none of the program's signals. */
bool thread_start(Thread *thread, void *(*work)(void *item), void *item);
void thread_join(Thread thread);

void lock_take(Lock *lock);
void lock_release(Lock *lock);

void run_once(Once *once, void (*work)(void));
