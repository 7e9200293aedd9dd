/* The texts of --help and --version. Functions return 0 or the errno value of a failed write. */
#pragma once

#include "arguments.h"

int print_overview(int file);
int print_command_help(Command command, bool shows_all);
int print_version(void);
