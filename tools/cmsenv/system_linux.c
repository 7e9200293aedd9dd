/* system.h on Linux. */
#include "system.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/vfs.h>
#include <sys/xattr.h>
#include <unistd.h>

/* From the kernel's headers, which a build with musl may lack. */
enum { PROC_MAGIC = 0x9fa0, ATTRIBUTES_MAX = 1 << 16 };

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

int open_unnamed_file(const char *folder, mode_t mode) {
    return open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
}

int open_placeholder(void) {
    return open("/", O_PATH);
}

bool holds_descriptors(const char *folder) {
    struct statfs system;
    return statfs(folder, &system) == 0 && system.f_type == PROC_MAGIC;
}

const struct timespec *change_time(const struct stat *status) {
    return &status->st_mtim;
}

static const char acl_name[] = "system.posix_acl_access";

/* Returns 0 or an errno value, which is ENODATA if the old file has no such attribute. */
static int copy_attribute(int file, const char *old, const char *name) {
    static char value[ATTRIBUTES_MAX];
    ssize_t size = lgetxattr(old, name, value, sizeof value);
    if (size < 0)
        return errno == ENOTSUP ? ENODATA : errno;
    return fsetxattr(file, name, value, (size_t)size, 0) == 0 ? 0 : errno;
}

/* The system's attributes are ACLs. The others here vouch for the old contents, or empower them. */
static bool is_carried_over(const char *name) {
    return strncmp(name, "system.", 7) != 0 && strcmp(name, "security.capability") != 0 &&
           strcmp(name, "security.ima") != 0 && strcmp(name, "security.evm") != 0;
}

void copy_plain_attributes(int file, const char *old) {
    static char names[ATTRIBUTES_MAX];
    ssize_t size = llistxattr(old, names, sizeof names);
    for (const char *name = names; size > 0 && name < names + size; name += strlen(name) + 1)
        if (is_carried_over(name))
            (void)copy_attribute(file, old, name);
}

bool copy_acl(int file, const char *old) {
    int failure = copy_attribute(file, old, acl_name);
    return !failure || failure == ENODATA;
}

bool remove_acl(int file) {
    return fremovexattr(file, acl_name) == 0 || errno == ENODATA || errno == ENOTSUP;
}

bool has_acl(const char *path) {
    return lgetxattr(path, acl_name, NULL, 0) >= 0;
}
