/* system.h on other POSIX systems. */
#include "support.h"

long count_cores(void) {
    long count = sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? count : 1;
}

void signal_when_orphaned(int number) {
    (void)number;
}

void widen_pipe(int file) {
    (void)file;
}

void start_writeback(int file) {
    (void)file;
}

int make_pipe(int ends[2]) {
    if (pipe(ends) != 0)
        return -1;
    (void)fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    (void)fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    return 0;
}

ssize_t peek_into_pipe(int file, void *data, size_t size) {
    (void)file, (void)data, (void)size;
    return 0;
}

int open_placeholder(void) {
    return open("/", O_RDONLY);
}

int sync_file_system(const char *folder) {
    (void)folder;
    sync();
    return 0;
}
