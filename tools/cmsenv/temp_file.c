#include "temp_file.h"

#include "bytes.h"
#include "descriptor.h"
#include "file_access.h"
#include "system.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { NAME_TRIES = 1000 };

static bool has_usual_access(const TempFile *temp) {
    return !temp->is_private && !temp->destination.exists;
}

static mode_t first_mode(const TempFile *temp) {
    return has_usual_access(temp) ? 0666 : 0600;
}

static int spare_name(char name[PATH_MAX], const TempFile *temp, int number) {
    char own[48];
    (void)snprintf(own, sizeof own, SPARE_NAME_START "%ld-%d", (long)getpid(), number);
    return path_join(name, temp->destination.folder, own);
}

static int create_named(const TempFile *temp, char name[PATH_MAX]) {
    int file = -1;
    errno = EEXIST;
    for (int number = 0; file < 0 && errno == EEXIST && number < NAME_TRIES; number++) {
        errno = spare_name(name, temp, number);
        if (!errno)
            file = open(name, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, first_mode(temp));
    }
    return file;
}

int temp_file_open(TempFile *temp, const Destination *destination, bool is_private) {
    *temp = (TempFile){-1, *destination, is_private};
    if (destination->exists && access(destination->path, W_OK) != 0)
        return errno;
    /* A stranger's file in /tmp has no say in who may use ours. */
    if (destination->exists && is_planted(destination, &destination->status))
        temp->destination.exists = false;
    temp->file = open_unnamed_file(destination->folder, first_mode(temp));
    if (temp->file >= 0)
        return 0;
    /* Failing that, a file loses its name at once and is copied to a new one at the end. */
    char name[PATH_MAX];
    temp->file = create_named(temp, name);
    return temp->file < 0 || unlink(name) != 0 ? errno : 0;
}

static int complete(const TempFile *temp, int file) {
    if (!has_usual_access(temp))
        inherit_access(file, &temp->destination, temp->is_private);
    if (temp->keeps_time && temp->destination.exists &&
        !copy_times(file, &temp->destination.status))
        return errno;
    return temp->is_new || fsync(file) == 0 || errno == EINVAL ? 0 : errno;
}

static int copy_to(const TempFile *temp, int copy) {
    char piece[1 << 16];
    int failure = 0;
    ssize_t size = 1;
    for (off_t done = 0; !failure && size; done += size) {
        size = pread(temp->file, piece, sizeof piece, done);
        failure = size < 0 ? errno : write_all(copy, piece, (size_t)size);
    }
    wipe_memory(piece, sizeof piece);
    return failure ? failure : complete(temp, copy);
}

static int put_in_place(const TempFile *temp) {
    const char *target = temp->destination.path;
    char self[32], name[PATH_MAX];
    (void)snprintf(self, sizeof self, "/proc/self/fd/%d", temp->file);
    if (linkat(AT_FDCWD, self, AT_FDCWD, target, AT_SYMLINK_FOLLOW) == 0)
        return 0;
    if (temp->is_new && errno == EEXIST)
        return EEXIST;
    /* A link cannot replace a file, but a rename can. */
    int failure = spare_name(name, temp, 0);
    if (failure || linkat(AT_FDCWD, self, AT_FDCWD, name, AT_SYMLINK_FOLLOW) != 0) {
        int copy = create_named(temp, name);
        if (copy < 0)
            return errno;
        failure = copy_to(temp, copy);
        if (close(copy) != 0 && !failure)
            failure = errno;
    }
    /* Creating the name first claims it, where a file system has no links. */
    int claim =
        !failure && temp->is_new ? open(target, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600) : -1;
    if (!failure && temp->is_new && (claim < 0 || close(claim) != 0))
        failure = errno;
    if (!failure && rename(name, target) != 0)
        failure = errno;
    if (failure)
        (void)unlink(name);
    if (failure && claim >= 0)
        (void)unlink(target);
    return failure;
}

int temp_file_publish(TempFile *temp) {
    int failure = complete(temp, temp->file);
    if (failure)
        return failure;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    failure = put_in_place(temp);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    int folder = failure || temp->is_new
                     ? -1
                     : open(temp->destination.folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        /* The file is in place by now, whether or not its folder can be synced. */
        (void)fsync(folder);
        (void)close(folder);
    }
    return failure;
}
