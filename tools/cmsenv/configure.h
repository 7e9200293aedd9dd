/* Turns the command line into a handle's options, recipients and credentials. */
#pragma once

#include "arguments.h"

/* Stores how many credentials were given; any after those are their Latin-1 spellings. */
cmsenv_status configure(cmsenv *env, size_t *credential_count, const Arguments *arguments);
