/* Checks, before anything is opened, that the files on a command line can be used together. */
#pragma once

#include "arguments.h"

/* Refuses a descriptor that is not open, since one of our own files would take its number; a secret
 * or key that would be read from the input's stream; and an output that would destroy one. */
cmsenv_status check_file_conflicts(const Arguments *arguments);
