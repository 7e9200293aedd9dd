/* system.h on Linux. */
#include "support.h"

#include <sched.h>
#include <sys/prctl.h>

long count_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

void signal_when_orphaned(int number) {
    (void)prctl(PR_SET_PDEATHSIG, number);
}

void widen_pipe(int file) {
    (void)fcntl(file, F_SETPIPE_SZ, 1 << 20);
}

void start_writeback(int file) {
    (void)sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
}

int make_pipe(int ends[2]) {
    return pipe2(ends, O_CLOEXEC);
}

ssize_t peek_into_pipe(int file, void *data, size_t size) {
    int copy[2];
    if (make_pipe(copy) != 0)
        return -1;
    ssize_t count = tee(file, copy[1], size, SPLICE_F_NONBLOCK);
    count = count > 0 ? read(copy[0], data, size) : 0;
    (void)close(copy[0]);
    (void)close(copy[1]);
    return count;
}

int open_placeholder(void) {
    return open("/", O_PATH);
}

int sync_file_system(const char *folder) {
    int file = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    int failure = file < 0 || syncfs(file) != 0 ? errno : 0;
    if (file >= 0)
        (void)close(file);
    return failure;
}
