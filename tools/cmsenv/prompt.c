#include "prompt.h"

#include "say.h"
#include "secret.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

static const int fatal_signals[] = {SIGINT, SIGTERM, SIGQUIT, SIGHUP};
enum { FATAL_SIGNAL_COUNT = sizeof fatal_signals / sizeof *fatal_signals };

static int terminal = -1;
static struct termios usual_mode;

static void restore_and_die(int number) {
    tcsetattr(terminal, TCSANOW, &usual_mode);
    (void)raise(number);
}

bool has_terminal(void) {
    if (terminal < 0)
        terminal = open("/dev/tty", O_RDWR | O_CLOEXEC);
    return terminal >= 0;
}

static cmsenv_status ask(Bytes *answer, const char *question) {
    (void)dprintf(terminal, "%s: ", question);
    cmsenv_status status = read_password_line(answer, terminal, "the terminal");
    (void)dprintf(terminal, "\n");
    return status;
}

cmsenv_status prompt_password(Bytes *password, const char *question, bool confirm) {
    if (!has_terminal())
        return COMPLAIN(
            CMSENV_USAGE,
            "there is no terminal to ask for a password on; give --pass SRC, or see --help");
    if (tcgetattr(terminal, &usual_mode) != 0)
        return complain_of_system("use", "the terminal", errno);
    struct sigaction before[FATAL_SIGNAL_COUNT];
    for (size_t i = 0; i < FATAL_SIGNAL_COUNT; i++)
        sigaction(fatal_signals[i],
                  &(struct sigaction){.sa_handler = restore_and_die, .sa_flags = (int)SA_RESETHAND},
                  &before[i]);
    struct termios silent = usual_mode;
    silent.c_lflag &= ~(tcflag_t)ECHO;

    Bytes again = {0};
    cmsenv_status status = tcsetattr(terminal, TCSANOW, &silent) == 0
                               ? ask(password, question)
                               : complain_of_system("use", "the terminal", errno);
    if (!status && confirm && password->size) {
        status = ask(&again, "Repeat the password");
        if (!status &&
            (again.size != password->size || memcmp(again.data, password->data, again.size) != 0))
            status = COMPLAIN(CMSENV_USAGE, "the passwords do not match");
    }
    bytes_free(&again);
    tcsetattr(terminal, TCSANOW, &usual_mode);
    for (size_t i = 0; i < FATAL_SIGNAL_COUNT; i++)
        sigaction(fatal_signals[i], &before[i], NULL);
    return status;
}
