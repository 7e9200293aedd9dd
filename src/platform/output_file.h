/* A file that gets its name only once it is whole. Until then it has none, so that no failure or
 * kill leaves a part of it behind. Functions return 0, an errno value or a refusal. */
#pragma once

#include "cmsenv.h"

#include <stdbool.h>

enum {
    REFUSED_AS_TAKEN = -1,      /* a new file's name is */
    REFUSED_FOR_TERMINAL = -2,  /* what is typed replaces nothing */
    REFUSED_AS_STREAM = -3,     /* it is a descriptor for the input's file */
    REFUSED_AS_MAIL_STORE = -4, /* it is an mbox, or in a Maildir */
    REFUSED_FOR_LINKS = -5,
    REFUSED_FOR_LOCK = -6,
    REFUSED_FOR_CHANGE = -7, /* of the input, since the output was opened */
};

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    const char *path;
    int input; /* a descriptor, or -1 */
    bool is_private, is_new, is_dry_run;

    cmsenv_output shown;
    bool replaces_data, replaces_input;
    struct OutputPlace *place;
} OutputFile;

/* The caller frees the file, even on failure. */
int output_file_open(OutputFile *file);

/* name, unless it is NULL, takes the place of a new file's path. A copy stands in for its input. */
int output_file_commit(OutputFile *file, const char *name, bool is_copy);
void output_file_free(OutputFile *file);
