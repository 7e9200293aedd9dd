#pragma once

#include "arguments.h"

#include <stdio.h>

void print_overview(FILE *out);
void print_command_help(Command command);
