/* Runs another program, with no shell and with a time limit. */
#pragma once

#include <cmsenv.h>

/* Its standard input is a file, and its standard output goes to the writer. What it says on
 * standard error is dropped. CMSENV_CANNOT_RUN comes with errno set. If a signal would end this
 * process meanwhile, the child is killed, the signal is stored, and the result is CMSENV_CANNOT_RUN
 * too. */
cmsenv_ending child_run(char *const *words, const char *input, const cmsenv_writer *out,
                        uint64_t seconds, int *signal_number);

/* Holds such signals back between runs, or lets them through again. */
void child_hold_signals(int how);
