/* Saves the cases that fail a grading, with their secrets and a manifest. */
#pragma once

#include "bytes.h"
#include "folder.h"

typedef struct {
    Folder folder; /* with no path, a new one in $TMPDIR is made for the first case */
    uint64_t seed;
    char made[PATH_MAX];
    Bytes manifest;
    size_t count;
} KeptCases;

/* Each has said what went wrong. */
cmsenv_status kept_cases_open(KeptCases *kept, const char *path, uint64_t seed);
cmsenv_status kept_cases_add(KeptCases *kept, const cmsenv_case *each);

/* Puts them in place, if the grading came to its end. */
cmsenv_status kept_cases_close(KeptCases *kept, bool is_complete);
