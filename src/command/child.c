/* Runs another program, with no shell and with a time limit. */
#include "workbench.h"

#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <time.h>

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
static int start(pid_t *child, char *const *words, const char *input, const int *streams) {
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
        (input ? posix_spawn_file_actions_addopen(&files, STDIN_FILENO, input, O_RDONLY, 0)
               : posix_spawn_file_actions_adddup2(&files, streams[0], STDIN_FILENO)) ||
                posix_spawn_file_actions_adddup2(&files, streams[1], STDOUT_FILENO) ||
                posix_spawn_file_actions_adddup2(&files, streams[2], STDERR_FILENO)
            ? ENOMEM
            : posix_spawnp(child, words[0], &files, &attributes, words, environ);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    return failure;
}

static void close_once(int *file) {
    if (*file >= 0)
        (void)close(*file);
    *file = -1;
}

int child_start(Child *child, char *const *words, const char *input) {
    int in[2] = {-1, -1}, out[2] = {-1, -1}, errors[2] = {-1, -1};
    bool has_pipes = (input || (make_pipe(in) == 0 && fcntl(in[1], F_SETFL, O_NONBLOCK) == 0)) &&
                     make_pipe(out) == 0 && make_pipe(errors) == 0;
    int failure = has_pipes ? 0 : errno, streams[] = {in[0], out[1], errors[1]};
    *child = (Child){0, in[1], out[0], errors[0]};
    if (has_pipes)
        failure = start(&child->id, words, input, streams);
    for (size_t i = 0; i < sizeof streams / sizeof *streams; i++)
        close_once(&streams[i]);
    if (failure) {
        child->id = 0;
        close_once(&child->input);
        close_once(&child->output);
        close_once(&child->errors);
    }
    return failure;
}

void child_stop(Child *child) {
    if (child->id <= 0)
        return;
    kill(-child->id, SIGKILL);
    waitpid(child->id, NULL, 0);
    close_once(&child->input);
    close_once(&child->output);
    close_once(&child->errors);
    child->id = 0;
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

/* Returns whether a line's end came. */
static bool pass_on(int *file, const cmsenv_writer *out) {
    char piece[1 << 16];
    ssize_t size = read(*file, piece, sizeof piece);
    if (size == 0 || (size > 0 && out->write(out->context, piece, (size_t)size)))
        close_once(file);
    return size > 0 && memchr(piece, '\n', (size_t)size);
}

static const char *send_some(int *file, const char *rest) {
    ssize_t size = write(*file, rest, strlen(rest));
    if (size < 0 && errno == EPIPE)
        close_once(file);
    return size > 0 ? rest + size : rest;
}

static cmsenv_ending ending_of(const siginfo_t *end, bool awaits_line) {
    if (!end->si_pid)
        return CMSENV_ENDED_IN_TIMEOUT;
    if (end->si_code != CLD_EXITED || awaits_line)
        return CMSENV_ENDED_IN_CRASH;
    return end->si_status ? CMSENV_ENDED_IN_FAILURE : CMSENV_ENDED_IN_SUCCESS;
}

/* Leaves the child to be reaped, so that its number stays that of its group. */
cmsenv_ending child_watch(Child *child, const Exchange *exchange, int *signal_number) {
    int64_t deadline = milliseconds() + (int64_t)exchange->seconds * 1000;
    const char *unsent = exchange->line ? exchange->line : "";
    siginfo_t end = {0};
    bool has_answered = false;
    if (!exchange->line)
        close_once(&child->input);
    while (milliseconds() < deadline) {
        struct pollfd files[] = {{has_answered ? -1 : child->output, POLLIN},
                                 {child->errors, POLLIN},
                                 {*unsent ? child->input : -1, POLLOUT}};
        /* Once it is done, only what it wrote before is read. */
        bool is_done = end.si_pid || (has_answered && !*unsent);
        if (poll(files, sizeof files / sizeof *files, is_done ? 0 : 1) == 0 && is_done)
            break;
        if (files[0].revents && pass_on(&child->output, exchange->output))
            has_answered = exchange->line != NULL;
        if (files[1].revents)
            pass_on(&child->errors, exchange->errors);
        if (files[2].revents)
            unsent = send_some(&child->input, unsent);
        int number = take_signal();
        if (number) {
            *signal_number = number;
            return CMSENV_CANNOT_RUN;
        }
        waitid(P_PID, (id_t)child->id, &end, WEXITED | WNOHANG | WNOWAIT);
    }
    return has_answered ? CMSENV_ENDED_IN_SUCCESS : ending_of(&end, exchange->line != NULL);
}
