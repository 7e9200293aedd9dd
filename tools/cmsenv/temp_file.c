#include "draft.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int write_all(int file, const void *data, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t count = TEMP_FAILURE_RETRY(write(file, (const char *)data + done, size - done));
        if (count < 0)
            return errno;
        done += (size_t)count;
    }
    return 0;
}

static int join(char out[PATH_MAX], const char *start, const char *end) {
    return snprintf(out, PATH_MAX, "%s%s", start, end) < PATH_MAX ? 0 : ENAMETOOLONG;
}

/* Follows symbolic links, even to a file that is not there yet, so that they stay links. */
static int find_target(Draft *draft, const char *path) {
    int failure = join(draft->target, "", path);
    for (int links = 0; !failure; links++) {
        const char *slash = strrchr(draft->target, '/');
        size_t size = slash ? (size_t)(slash - draft->target) + 1 : 0;
        memcpy(draft->folder, slash ? draft->target : "./", slash ? size : 2);
        draft->folder[slash ? size : 2] = '\0';
        char link[PATH_MAX] = "";
        if (readlink(draft->target, link, sizeof link - 1) < 0)
            return 0;
        failure =
            links < 40 ? join(draft->target, link[0] == '/' ? "" : draft->folder, link) : ELOOP;
    }
    return failure;
}

static int create_named(const Draft *draft, char name[PATH_MAX]) {
    errno = join(name, draft->folder, ".cmsenv-XXXXXX");
    return errno ? -1 : mkostemp(name, O_CLOEXEC);
}

int draft_open(Draft *draft, const char *path, bool is_private) {
    draft->file = -1;
    int failure = path[0] ? find_target(draft, path) : ENOENT;
    if (failure)
        return failure;
    draft->replaces = stat(draft->target, &draft->old) == 0;
    if (draft->replaces ? access(draft->target, W_OK) != 0 : errno != ENOENT)
        return errno;
    mode_t mask = umask(0);
    umask(mask);
    draft->mode = draft->replaces ? draft->old.st_mode & 0777 : 0666 & ~mask;
    if (is_private)
        draft->mode = 0600;
    draft->file = open(draft->folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (draft->file >= 0)
        return 0;
    /* Without O_TMPFILE, a file loses its name at once and is copied to a new one at the end. */
    char name[PATH_MAX];
    draft->file = create_named(draft, name);
    return draft->file < 0 || unlink(name) != 0 ? errno : 0;
}

static int seal_file(const Draft *draft, int file) {
    /* Only root may give a file away, and others lose nothing by trying. */
    if (draft->replaces && fchown(file, draft->old.st_uid, draft->old.st_gid) != 0)
        errno = 0;
    /* File systems such as FAT have no modes. */
    (void)fchmod(file, draft->mode);
    return fsync(file) == 0 || errno == EINVAL ? 0 : errno;
}

static int copy_to(const Draft *draft, int copy) {
    char piece[1 << 16];
    int failure = 0;
    ssize_t size = 1;
    for (off_t done = 0; !failure && size; done += size) {
        size = pread(draft->file, piece, sizeof piece, done);
        failure = size < 0 ? errno : write_all(copy, piece, (size_t)size);
    }
    explicit_bzero(piece, sizeof piece);
    return failure ? failure : seal_file(draft, copy);
}

static int put_in_place(const Draft *draft) {
    char self[32], name[PATH_MAX], own_name[32];
    (void)snprintf(self, sizeof self, "/proc/self/fd/%d", draft->file);
    (void)snprintf(own_name, sizeof own_name, ".cmsenv-%ld", (long)getpid());
    if (linkat(AT_FDCWD, self, AT_FDCWD, draft->target, AT_SYMLINK_FOLLOW) == 0)
        return 0;
    /* A link cannot replace a file, but a rename can. */
    int failure = join(name, draft->folder, own_name);
    if (failure || linkat(AT_FDCWD, self, AT_FDCWD, name, AT_SYMLINK_FOLLOW) != 0) {
        int copy = create_named(draft, name);
        if (copy < 0)
            return errno;
        failure = copy_to(draft, copy);
        if (close(copy) != 0 && !failure)
            failure = errno;
    }
    if (!failure && rename(name, draft->target) != 0)
        failure = errno;
    if (failure)
        (void)unlink(name);
    return failure;
}

int draft_publish(Draft *draft) {
    int failure = seal_file(draft, draft->file);
    if (failure)
        return failure;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    failure = put_in_place(draft);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    int folder = failure ? -1 : open(draft->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        /* The file is in place by now, whether or not its folder can be synced. */
        (void)fsync(folder);
        (void)close(folder);
    }
    return failure;
}
