/* Runs another program, with no shell and with a time limit. */
#pragma once

#include <cmsenv.h>
#include <sys/types.h>

/* Zeroed, there is none. */
typedef struct {
    pid_t id;
    int input, output, errors; /* our ends of its standard streams, or -1 */
} Child;

/* Its standard input is a file or, for NULL, a pipe. Returns 0 or an errno value. */
int child_start(Child *child, char *const *words, const char *input);

typedef struct {
    const char *line; /* is sent, and one line awaited; for NULL, the child's end is awaited */
    const cmsenv_writer *output, *errors;
    uint64_t seconds;
} Exchange;

/* To end where a line is awaited counts as a crash. If a signal would end this process meanwhile,
 * it is stored, and the result is CMSENV_CANNOT_RUN. */
cmsenv_ending child_watch(Child *child, const Exchange *exchange, int *signal_number);

/* Kills it, with all that it started. */
void child_stop(Child *child);

/* Holds such signals back between runs, or lets them through again. */
void child_hold_signals(int how);
