/* Processes that share the work of a run, and that do not outlive it. */
#include "support.h"

#include <sys/wait.h>

enum { MOST_WORKERS = 256 };

static const int endings[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
static pid_t workers[MOST_WORKERS], parent;
static volatile sig_atomic_t worker_count;

/* A worker blocks signals while it names a file, so it ends before that or after it. */
static void end_with_workers(int number) {
    for (sig_atomic_t i = 0; i < worker_count; i++)
        (void)kill(workers[i], number);
    for (sig_atomic_t i = 0; i < worker_count; i++)
        (void)waitpid(workers[i], NULL, 0);
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

/* A signal that is ignored, as under nohup, stays so. */
static void catch_endings(const sigset_t *blocked) {
    struct sigaction action = {.sa_handler = end_with_workers, .sa_mask = *blocked}, old;
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++)
        if (sigaction(endings[i], NULL, &old) == 0 && old.sa_handler == SIG_DFL)
            (void)sigaction(endings[i], &action, NULL);
}

void workers_start(size_t count, void (*work)(void *context), void *context) {
    sigset_t all, before;
    pid_t own = getpid();
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    for (size_t i = 0; i < count && worker_count < MOST_WORKERS; i++) {
        pid_t worker = fork();
        if (worker > 0)
            workers[worker_count++] = worker;
        if (worker != 0)
            continue;
        parent = own;
        signal_when_orphaned(SIGTERM);
        pthread_sigmask(SIG_SETMASK, &before, NULL);
        work(context);
        _exit(0);
    }
    if (worker_count)
        catch_endings(&all);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

/* A worker is waited for without being reaped, so that no other process gets its number while it is
 * listed. */
void workers_wait(void) {
    while (worker_count) {
        pid_t worker = workers[worker_count - 1];
        siginfo_t ending;
        if (waitid(P_PID, (id_t)worker, &ending, WEXITED | WNOWAIT) != 0 && errno == EINTR)
            continue;
        worker_count--;
        (void)waitpid(worker, NULL, 0);
    }
}

void end_if_orphaned(void) {
    if (parent && getppid() != parent)
        _exit(1);
}
