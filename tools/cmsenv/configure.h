/* Turns the command line into a handle's options, recipients and credentials. */
#pragma once

#include "arguments.h"

typedef struct {
    size_t count;     /* of those given; any after them are their Latin-1 spellings */
    const char *hint; /* for when none works; may be NULL */
} Credentials;

cmsenv_status configure(cmsenv *env, Credentials *credentials, const Arguments *arguments);
