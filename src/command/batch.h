/* Runs a command on many files, folders or envelopes, with the keys loaded once. */
#pragma once

#include "arguments.h"

cmsenv_status run_batch(cmsenv *env, const Arguments *arguments);
