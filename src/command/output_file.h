/* A file, a device or standard output, as a writer. */
#pragma once

#include "writer_thread.h"

#include <cmsenv.h>

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    cmsenv *env;
    const char *path; /* NULL for standard output */
    int input;        /* the descriptor that is read, or -1 */
    unsigned flags;   /* of cmsenv_output_open() */
    bool is_message;

    cmsenv_writer writer;
    cmsenv_output *file;
    bool is_temporary; /* nobody sees it before it is closed with success */
    bool is_terminal, refused;
    const struct stat *times; /* to give it; may be set before it is closed */
    WriterThread thread;
} OutputFile;

/* True for NULL, "-" and "/dev/stdout". */
bool names_standard_output(const char *path);

/* The output must not move afterwards. In a dry run, the writer leads to standard output. */
cmsenv_status output_begin(OutputFile *output);

/* Keeps the output if told to. A new file's path may have changed since it was opened. Returns, and
 * says, what went wrong with it alone. */
cmsenv_status output_end(OutputFile *output, bool keep);

cmsenv_status refuse_terminal(void);
