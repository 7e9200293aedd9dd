/* Shows on a terminal how far work has come, once it has taken a second. A thread draws the line,
 * so it also moves while a key is derived. Without a terminal, these do nothing. */
#include "support.h"

#include <time.h>

enum { TICKS_PER_SECOND = 5, NANOSECONDS = 1000000000 };

typedef struct {
    uint64_t read, written;
} Counts;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t stopping = PTHREAD_COND_INITIALIZER;
static pthread_t thread;
static bool is_running, is_paused, is_shown;
static uint64_t input_size;
static Counts counts;
static const atomic_size_t *things_done; /* NULL unless things are counted */
static const char *things;
static size_t thing_count;

static void clear_line(void) {
    if (is_shown)
        print_to(STDERR_FILENO, "\r%50s\r", "");
    is_shown = false;
}

static void draw(Counts before, unsigned still_ticks) {
    double read = (double)counts.read;
    bool moved = counts.read > before.read || counts.written > before.written;
    if (!moved && still_ticks < TICKS_PER_SECOND && !(things_done && !is_paused))
        return;
    clear_line();
    is_shown = true;
    if (things_done && thing_count > 1)
        print_to(STDERR_FILENO, "\rcmsenv: %zu of %zu %s", atomic_load(things_done), thing_count,
                 things);
    else if (!moved)
        print_to(STDERR_FILENO, "\rcmsenv: %s, %u s",
                 counts.read > 1 << 20 ? "working" : "deriving or trying keys",
                 still_ticks / TICKS_PER_SECOND);
    else if (counts.read == before.read)
        print_to(STDERR_FILENO, "\rcmsenv: %.1f MiB written", (double)counts.written / (1 << 20));
    else if (input_size != CMSENV_UNKNOWN && input_size >= counts.read)
        print_to(STDERR_FILENO, "\rcmsenv: %.1f MiB, %.0f%%", read / (1 << 20),
                 100 * read / (double)input_size);
    else
        print_to(STDERR_FILENO, "\rcmsenv: %.1f MiB", read / (1 << 20));
}

static void *tick(void *unused) {
    pthread_mutex_lock(&lock);
    for (unsigned ticks = 1, still_ticks = 0; is_running; ticks++) {
        Counts before = counts;
        struct timespec due;
        clock_gettime(CLOCK_REALTIME, &due);
        due.tv_nsec += NANOSECONDS / TICKS_PER_SECOND;
        due.tv_sec += due.tv_nsec / NANOSECONDS;
        due.tv_nsec %= NANOSECONDS;
        pthread_cond_timedwait(&stopping, &lock, &due);
        bool moved = counts.read > before.read || counts.written > before.written;
        still_ticks = moved || is_paused ? 0 : still_ticks + 1;
        if (is_running && ticks >= TICKS_PER_SECOND && tcgetpgrp(STDERR_FILENO) == getpgrp())
            draw(before, still_ticks);
    }
    clear_line();
    pthread_mutex_unlock(&lock);
    return unused;
}

void progress_start(uint64_t total) {
    sigset_t all, usual;
    if (!isatty(STDERR_FILENO))
        return;
    input_size = total;
    is_running = true;
    /* Signals are for the main thread, which restores the terminal after a prompt. */
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &usual);
    if (pthread_create(&thread, NULL, tick, NULL) != 0)
        is_running = false;
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
}

void progress_start_counting(const atomic_size_t *done, size_t count, const char *name) {
    things = name;
    things_done = done;
    thing_count = count;
    progress_start(CMSENV_UNKNOWN);
}

void progress_stop(void) {
    if (!is_running)
        return;
    pthread_mutex_lock(&lock);
    is_running = false;
    pthread_cond_signal(&stopping);
    pthread_mutex_unlock(&lock);
    pthread_join(thread, NULL);
}

void progress_pause(void) {
    pthread_mutex_lock(&lock);
    is_paused = true;
    pthread_mutex_unlock(&lock);
}

void progress_resume(size_t read, size_t written) {
    pthread_mutex_lock(&lock);
    is_paused = false;
    counts = (Counts){counts.read + read, counts.written + written};
    pthread_mutex_unlock(&lock);
}

void progress_clear(void) {
    pthread_mutex_lock(&lock);
    clear_line();
    pthread_mutex_unlock(&lock);
}
