/* `cmsenv conform`: gives each case of the suite to a command, through placeholders in its
 * arguments. */
#pragma once

#include "arguments.h"

cmsenv_status run_conform(cmsenv *env, const Arguments *arguments);
