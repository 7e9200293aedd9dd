/* Checks, before anything is opened, that the files on a command line can be used together. */
#pragma once

#include "arguments.h"

/* Refuses a descriptor that is not open, since one of our own files would take its number; a secret
 * or key that would be read from the input's stream; and an output that would destroy one. */
cmsenv_status check_file_conflicts(const Arguments *arguments);

/* Whether an open file has the name of one of these mutants, as one from an earlier run does. */
bool is_replaced_by_mutants(int file, const char *folder, uint64_t count);
