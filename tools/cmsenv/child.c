#include "child.h"

#include "descriptor.h"
#include "system.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

extern char **environ; /* NOLINT(readability-redundant-declaration): only some systems declare it */

/* Where there is no flag for a session, a group of its own has to do. */
#ifndef POSIX_SPAWN_SETSID
#define POSIX_SPAWN_SETSID POSIX_SPAWN_SETPGROUP
#endif

static sigset_t held_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        struct sigaction action;
        if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&set, numbers[i]);
    }
    return set;
}

void child_hold_signals(int how) {
    (void)signal(SIGCHLD, SIG_DFL);
    sigset_t set = held_signals();
    sigprocmask(how, &set, NULL);
}

/* A session of its own keeps it from asking on our terminal, and lets all that it starts be killed.
 */
static int start(pid_t *child, char *const *words, const char *input, int output) {
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawn_file_actions_init(&files);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    int failure =
        posix_spawn_file_actions_addopen(&files, STDIN_FILENO, input, O_RDONLY, 0) ||
                posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO) ||
                posix_spawn_file_actions_addopen(&files, STDERR_FILENO, "/dev/null", O_WRONLY, 0)
            ? ENOMEM
            : posix_spawnp(child, words[0], &files, &attributes, words, environ);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    return failure;
}

static int64_t milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Returns a held signal that has arrived, or 0. */
static int take_signal(void) {
    sigset_t held = held_signals(), pending;
    int number = 0;
    sigpending(&pending);
    for (int each = 1; each <= SIGTERM && !number; each++)
        if (sigismember(&held, each) && sigismember(&pending, each))
            sigwait(&held, &number);
    return number;
}

/* Leaves the child to be reaped, so that its number stays that of its group. */
static cmsenv_ending watch(pid_t child, struct pollfd file, const cmsenv_writer *out,
                           uint64_t seconds, int *signal_number) {
    int64_t deadline = milliseconds() + (int64_t)seconds * 1000;
    siginfo_t end = {0};
    while (milliseconds() < deadline) {
        char piece[1 << 16];
        /* Once it has ended, only what it wrote before is read. */
        if (poll(&file, 1, end.si_pid ? 0 : 1) == 0 && end.si_pid)
            break;
        ssize_t size = file.revents ? read(file.fd, piece, sizeof piece) : -1;
        if (size == 0 || (size > 0 && out->write(out->context, piece, (size_t)size)))
            file.fd = -1;
        *signal_number = take_signal();
        if (*signal_number)
            return CMSENV_CANNOT_RUN;
        waitid(P_PID, (id_t)child, &end, WEXITED | WNOHANG | WNOWAIT);
    }
    if (!end.si_pid)
        return CMSENV_ENDED_IN_TIMEOUT;
    if (end.si_code != CLD_EXITED)
        return CMSENV_ENDED_IN_CRASH;
    return end.si_status ? CMSENV_ENDED_IN_FAILURE : CMSENV_ENDED_IN_SUCCESS;
}

cmsenv_ending child_run(char *const *words, const char *input, const cmsenv_writer *out,
                        uint64_t seconds, int *signal_number) {
    int ends[2];
    pid_t child = 0;
    if (make_pipe(ends) != 0)
        return CMSENV_CANNOT_RUN;
    int failure = start(&child, words, input, ends[1]);
    cmsenv_ending ending = CMSENV_CANNOT_RUN;
    (void)close(ends[1]);
    if (!failure && child > 0) {
        ending = watch(child, (struct pollfd){ends[0], POLLIN}, out, seconds, signal_number);
        kill(-child, SIGKILL);
        waitpid(child, NULL, 0);
    }
    (void)close(ends[0]);
    errno = failure;
    return ending;
}
