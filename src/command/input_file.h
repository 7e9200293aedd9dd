/* A file or standard input, as a reader. */
#pragma once

#include <cmsenv.h>
#include <stdbool.h>
#include <sys/stat.h>

typedef struct {
    cmsenv_reader reader;
    const char *name;
    int file;
    uint64_t size; /* it may be unknown */
    struct stat status;
    int failure; /* the errno of a read */
    bool is_terminal;
} InputFile;

/* A path of NULL or "-" is standard input. The input must not move afterwards. */
cmsenv_status input_file_open(InputFile *input, const char *path);

/* A zeroed input is allowed. */
void input_file_close(InputFile *input);
