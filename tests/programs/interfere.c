/* Preloaded into the command, this makes its file system misbehave as the variable INTERFERE says:
 * "no-tmpfile", "no-link", or "CALL:N" to fail the Nth read, write, fsync or rename. Each failure
 * leaves a folder of its name in $INTERFERED, so that a test knows that it happened. */
#include <dlfcn.h>
#include <errno.h>
#include <linux/fcntl.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

int open64(const char *path, int flags, ...);
int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags);
int rename(const char *from, const char *to);
int fsync(int file);
int mkdirat(int folder, const char *path, mode_t mode);
int close(int file);
int openat64(int folder, const char *path, int flags, ...);
ssize_t read(int file, void *data, size_t size);
ssize_t write(int file, const void *data, size_t size);

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

static bool fails(const char *call, int reason) {
    static atomic_long count;
    const char *plan = getenv("INTERFERE"), *found = plan ? strstr(plan, call) : NULL;
    const char *after = found ? found + strlen(call) : NULL;
    if (!after || (*after == ':' && ++count != strtol(after + 1, NULL, 10)))
        return false;
    int log = REAL(open64)(getenv("INTERFERED"), O_DIRECTORY);
    mkdirat(log, call, 0700);
    close(log);
    errno = reason;
    return true;
}

int open64(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    bool unnamed = (flags & O_TMPFILE) == O_TMPFILE;
    mode_t mode = unnamed || (flags & O_CREAT) ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    return unnamed && fails("no-tmpfile", EOPNOTSUPP) ? -1 : REAL(open64)(path, flags, mode);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags) {
    return fails("no-link", ENOENT) ? -1 : REAL(linkat)(from_folder, from, to_folder, to, flags);
}

int rename(const char *from, const char *to) {
    return fails("rename", EIO) ? -1 : REAL(rename)(from, to);
}

/* A folder is synced after its file is in place, when it is too late to fail. */
int fsync(int file) {
    int folder = openat64(file, ".", O_DIRECTORY);
    close(folder);
    return folder < 0 && fails("fsync", EIO) ? -1 : REAL(fsync)(file);
}

ssize_t read(int file, void *data, size_t size) {
    return fails("read", EIO) ? -1 : REAL(read)(file, data, size);
}

ssize_t write(int file, const void *data, size_t size) {
    return fails("write", ENOSPC) ? -1 : REAL(write)(file, data, size);
}
