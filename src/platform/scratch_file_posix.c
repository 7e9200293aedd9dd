/* Scratch files on POSIX systems. */
#include "platform/platform.h"

#include "built_with.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* /tmp is often held in memory, and /var/tmp is not. */
const char *scratch_folder(void) {
    const char *chosen = getenv("TMPDIR");
    if (chosen && *chosen)
        return chosen;
    return access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

int scratch_create(ScratchFile *file) {
#ifdef O_TMPFILE
    file->descriptor = open(scratch_folder(), O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
    if (file->descriptor >= 0)
        return 0;
#endif
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/cmsenv-XXXXXX", scratch_folder());
    file->descriptor = mkostemp(path, O_CLOEXEC);
    if (file->descriptor < 0)
        return errno;
    (void)unlink(path);
    return 0;
}

int scratch_write(ScratchFile file, uint64_t offset, const uint8_t *data, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t count = pwrite(file.descriptor, data + done, size - done, (off_t)(offset + done));
        if (count < 0 && errno != EINTR)
            return errno;
        done += count < 0 ? 0 : (size_t)count;
    }
    return 0;
}

int scratch_read(ScratchFile file, uint64_t offset, uint8_t *data, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t count = pread(file.descriptor, data + done, size - done, (off_t)(offset + done));
        if (count == 0 || (count < 0 && errno != EINTR))
            return count ? errno : EIO;
        done += count < 0 ? 0 : (size_t)count;
    }
    return 0;
}

#ifdef __linux__
#include <sys/utsname.h>
#include <sys/vfs.h>

/* A file system on a disk may first write what is to become a hole, and wait for that. ext4 did so
 * before Linux 6.15. */
static bool makes_holes_cheaply(int descriptor) {
    enum { TMPFS = 0x01021994, EXT4 = 0xef53 };
    struct statfs system;
    struct utsname kernel;
    if (fstatfs(descriptor, &system) != 0 || uname(&kernel) != 0)
        return false;
    return system.f_type == TMPFS ||
           (system.f_type == EXT4 && strverscmp(kernel.release, "6.15") >= 0);
}

void scratch_discard(ScratchFile file, uint64_t offset, size_t size) {
    if (makes_holes_cheaply(file.descriptor))
        (void)fallocate(file.descriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset,
                        (off_t)size);
}
#endif

void scratch_close(ScratchFile file) {
    (void)close(file.descriptor);
}
