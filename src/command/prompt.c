/* Asks for a password on the terminal, without echo. */
#include "support.h"

#include <sys/select.h>
#include <termios.h>

static int terminal = -1;
static volatile sig_atomic_t caught;

/* What is put back when a prompt ends or is interrupted. */
typedef struct {
    struct termios mode;
    sigset_t mask, watched;
    struct sigaction actions[NSIG];
} Saved;

bool has_terminal(void) {
    if (terminal < 0)
        terminal = open("/dev/tty", O_RDWR | O_CLOEXEC);
    return terminal >= 0;
}

static void note_signal(int number) {
    caught = number;
}

/* Watches each signal that would end or stop us. SIGCONT too, since SIGSTOP cannot be caught and a
 * shell turns echo on while we are stopped. They arrive only inside ppoll(). */
static void watch_signals(Saved *saved) {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &saved->mask);
    sigemptyset(&saved->watched);
    for (int number = 1; number < NSIG; number++) {
        bool harmless = number == SIGCHLD || number == SIGURG || number == SIGWINCH;
        if (!harmless && sigaction(number, NULL, &saved->actions[number]) == 0 &&
            saved->actions[number].sa_handler != SIG_IGN &&
            sigaction(number, &(struct sigaction){.sa_handler = note_signal, .sa_mask = all},
                      NULL) == 0)
            sigaddset(&saved->watched, number);
    }
}

static void release_signals(const Saved *saved) {
    for (int number = 1; number < NSIG; number++)
        if (sigismember(&saved->watched, number) == 1)
            sigaction(number, &saved->actions[number], NULL);
    pthread_sigmask(SIG_SETMASK, &saved->mask, NULL);
}

/* A shell may have taken the terminal back and set a mode of its own, which must stay. After a
 * signal, a password that is half typed is dropped so that the shell does not get it. */
static void restore_mode(const struct termios *usual, const struct termios *silent) {
    struct termios now;
    if (tcgetattr(terminal, &now) == 0 && now.c_lflag == silent->c_lflag)
        tcsetattr(terminal, caught ? TCSAFLUSH : TCSANOW, usual);
}

/* Reads to the end of the line, or until a signal is caught. */
static cmsenv_status read_answer(Bytes *answer, const sigset_t *mask) {
    cmsenv_status status = bytes_add(answer, "", 0);
    while (!status && !caught) {
        char byte = 0;
        fd_set ready;
        FD_ZERO(&ready);
        FD_SET((unsigned)terminal % FD_SETSIZE, &ready);
        ssize_t size =
            terminal < FD_SETSIZE ? pselect(terminal + 1, &ready, NULL, NULL, NULL, mask) : 1;
        if (size > 0)
            size = read(terminal, &byte, 1);
        if (size == 0 || byte == '\n' || byte == '\r')
            break;
        if (size > 0)
            status = bytes_add(answer, &byte, 1);
        else if (errno != EINTR)
            status = complain_of_system("read", "the terminal", errno);
    }
    return status;
}

/* Asks once or, with again, twice, while echo is off. */
static cmsenv_status converse(Bytes *answer, Bytes *again, const char *question,
                              const sigset_t *mask) {
    print_to(terminal, "%s: ", question);
    cmsenv_status status = read_answer(answer, mask);
    if (!status && !caught && again && answer->size) {
        print_to(terminal, "\nRepeat the password: ");
        status = read_answer(again, mask);
    }
    print_to(terminal, "\n");
    return status;
}

static cmsenv_status ask(Bytes *answer, Bytes *again, const char *question) {
    Saved saved;
    /* In the background, the kernel stops us here until we have the terminal. */
    if (tcdrain(terminal) != 0 || tcgetattr(terminal, &saved.mode) != 0)
        return complain_of_system("use", "the terminal", errno);
    struct termios silent = saved.mode;
    silent.c_lflag &= ~(tcflag_t)ECHO;
    watch_signals(&saved);
    cmsenv_status status = tcsetattr(terminal, TCSANOW, &silent) == 0
                               ? converse(answer, again, question, &saved.mask)
                               : complain_of_system("use", "the terminal", errno);
    restore_mode(&saved.mode, &silent);
    /* The signal stays pending until it is released, and then has its usual effect. */
    if (caught)
        (void)raise(caught);
    release_signals(&saved);
    return status;
}

cmsenv_status prompt_password(Bytes *password, const char *file, const char *what, bool confirm) {
    if (!has_terminal())
        return COMPLAIN(
            CMSENV_USAGE,
            "there is no terminal to ask for a password on; give --pass SRC, or see --help");
    Bytes again = {0};
    cmsenv_status status;
    char question[300];
    cmsenv_buffer name;
    if (cmsenv_escape(&name, file, file ? strlen(file) : 0))
        return COMPLAIN(CMSENV_SYSTEM, "out of memory");
    (void)snprintf(question, sizeof question, "%s%.250s%s%s", file ? "[" : "",
                   (const char *)name.data, file ? "] " : "", what);
    cmsenv_buffer_free(&name);
    progress_pause();
    progress_clear();
    do {
        caught = 0;
        bytes_free(password);
        bytes_free(&again);
        status = ask(password, confirm ? &again : NULL, question);
    } while (!status && caught);
    progress_resume(0, 0);
    if (!status && again.data &&
        (again.size != password->size || memcmp(again.data, password->data, again.size) != 0))
        status = COMPLAIN(CMSENV_USAGE, "the passwords do not match");
    bytes_free(&again);
    return status;
}
