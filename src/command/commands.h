/* Runs each subcommand: opens its files, calls the library, and reports the result. */
#pragma once

#include "arguments.h"

/* Runs a subcommand, and says what went wrong. */
cmsenv_status run_command(cmsenv *env, const Arguments *arguments);
