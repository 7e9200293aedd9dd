/* system.h on other POSIX systems. Their ACLs and attributes are not carried over. */
#include "system.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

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

int open_unnamed_file(const char *folder, mode_t mode) {
    (void)folder, (void)mode;
    return -1;
}

int open_placeholder(void) {
    return open("/", O_RDONLY);
}

bool holds_descriptors(const char *folder) {
    return strcmp(folder, "/dev/fd/") == 0;
}

const struct timespec *change_time(const struct stat *status) {
#ifdef __APPLE__
    return &status->st_mtimespec;
#else
    return &status->st_mtim;
#endif
}

void copy_plain_attributes(int file, const char *old) {
    (void)file, (void)old;
}

bool copy_acl(int file, const char *old) {
    (void)file, (void)old;
    return true;
}

bool remove_acl(int file) {
    (void)file;
    return true;
}

bool has_acl(const char *path) {
    (void)path;
    return false;
}
