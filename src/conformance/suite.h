/* The conformance suite that `cmsenv vectors` writes. */
#pragma once

#include "base/error.h"
#include "base/settings.h"

typedef struct {
    int (*save)(void *context, const char *name, const void *data, size_t size);
    void *context;
} Saver;

MUST_USE bool suite_write(uint64_t seed, const Settings *settings, Saver saver, Error *error);
