/* For systems on which the library writes no named file. */
#include "platform/platform.h"

#include <errno.h>

int output_file_open(OutputFile *file) {
    (void)file;
    return ENOSYS;
}

int output_file_commit(OutputFile *file, const char *name, bool is_copy) {
    (void)file, (void)name, (void)is_copy;
    return ENOSYS;
}

void output_file_free(OutputFile *file) {
    (void)file;
}
