/* Output files on POSIX systems. */
#include "platform/file_access.h"
#include "platform/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* Unlike the old kind of question, this one also sees the locks of our own process. */
#ifndef F_OFD_GETLK
#define F_OFD_GETLK F_GETLK
#endif

typedef struct OutputPlace {
    Destination destination;
    bool has_input;    /* that is a regular file */
    struct stat input; /* before it was read */
    int old;           /* the file that is replaced, while we hold its lock; or -1 */
} Place;

typedef struct {
    char text[32];
} DescriptorPath;

static DescriptorPath path_of_descriptor(int descriptor) {
    DescriptorPath path;
    (void)snprintf(path.text, sizeof path.text, "/proc/self/fd/%d", descriptor);
    return path;
}

/* ---- Opening ---- */

static bool mirrors_input(const OutputFile *file) {
    return file->is_new && file->place->has_input && !file->is_private;
}

static bool has_usual_access(const OutputFile *file) {
    return !file->is_private && !file->place->destination.exists && !mirrors_input(file);
}

static int spare_name(char name[PATH_MAX], const OutputFile *file, int number) {
    char own[48];
    (void)snprintf(own, sizeof own, ".cmsenv-%ld-%d", (long)getpid(), number);
    return path_join(name, file->place->destination.folder, own);
}

static int create_named(const OutputFile *file, char name[PATH_MAX]) {
    enum { NAME_TRIES = 1000 };
    mode_t mode = has_usual_access(file) ? 0666 : 0600;
    int made = -1;
    errno = EEXIST;
    for (int number = 0; made < 0 && errno == EEXIST && number < NAME_TRIES; number++) {
        errno = spare_name(name, file, number);
        if (!errno)
            made = open(name, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode);
    }
    return made;
}

static int open_unnamed(OutputFile *file) {
    int *descriptor = &file->shown.descriptor;
#ifdef O_TMPFILE
    *descriptor = open(file->place->destination.folder, O_TMPFILE | O_RDWR | O_CLOEXEC,
                       has_usual_access(file) ? 0666 : 0600);
    if (*descriptor >= 0)
        return 0;
#endif
    /* Failing that, a file loses its name at once and is copied to a new one at the end. */
    char name[PATH_MAX];
    *descriptor = create_named(file, name);
    return *descriptor < 0 || unlink(name) != 0 ? errno : 0;
}

/* Opens a device, a FIFO or a descriptor, none of which may be replaced. */
static int open_stream(OutputFile *file) {
    const Destination *destination = &file->place->destination;
    if (is_planted(destination))
        return EACCES;
    if (file->replaces_input)
        return REFUSED_AS_STREAM;
    int flags = destination->is_descriptor ? 0 : O_NOFOLLOW;
    if (S_ISREG(destination->status.st_mode))
        flags |= O_APPEND;
    if (!file->is_dry_run)
        file->shown.descriptor = open(destination->path, O_WRONLY | O_NOCTTY | O_CLOEXEC | flags);
    return file->shown.descriptor < 0 && !file->is_dry_run ? errno : 0;
}

int output_file_open(OutputFile *file) {
    Place *place = file->place = calloc(1, sizeof *place);
    file->shown.descriptor = -1;
    if (!place)
        return ENOMEM;
    Destination *destination = &place->destination;
    place->old = -1;
    place->has_input = fstat(file->input, &place->input) == 0 && S_ISREG(place->input.st_mode);
    if (file->is_new && lstat(file->path, &destination->status) == 0)
        return REFUSED_AS_TAKEN;
    int failure = destination_find(destination, file->path);
    if (failure)
        return failure;
    bool exists = destination->exists;
    file->replaces_input =
        exists && place->has_input && same_file(&place->input, &destination->status);
    if (exists && (destination->is_descriptor || !S_ISREG(destination->status.st_mode)))
        return open_stream(file);
    file->shown.is_staged = true;
    file->replaces_data = exists && destination->status.st_size > 0;
    if (file->replaces_data && isatty(file->input))
        return REFUSED_FOR_TERMINAL;
    if (exists && access(destination->path, W_OK) != 0)
        return errno;
    /* A stranger's file in /tmp has no say in who may use ours. */
    destination->exists = exists && !is_planted(destination);
    if (file->is_dry_run)
        return access(destination->folder, W_OK) == 0 ? 0 : errno;
    return open_unnamed(file);
}

/* ---- What may not be replaced ---- */

static bool has_sibling(const Destination *destination, const char *name, struct stat *status) {
    char path[PATH_MAX];
    return !path_join(path, destination->folder, name) && stat(path, status) == 0 &&
           S_ISDIR(status->st_mode);
}

/* A copy of a Maildir may lack its empty folders. */
static bool is_in_maildir(const Destination *destination) {
    const struct stat *own = &destination->folder_status;
    struct stat cur, other;
    if (!has_sibling(destination, "../cur", &cur))
        return false;
    if (has_sibling(destination, "../new", &other))
        return same_file(own, &cur) || same_file(own, &other);
    return same_file(own, &cur) &&
           (has_sibling(destination, "../tmp", &other) || strstr(destination->path, ":2,"));
}

/* The field From may have a space before its colon, and then starts no mbox. */
static bool is_mbox(int descriptor) {
    char start[6];
    return pread(descriptor, start, sizeof start, 0) == sizeof start &&
           memcmp(start, "From ", 5) == 0 && start[5] != ':';
}

static bool is_unchanged(const struct stat *before, const struct stat *now) {
    return same_file(before, now) && before->st_size == now->st_size &&
           memcmp(&before->st_mtim, &now->st_mtim, sizeof now->st_mtim) == 0 &&
           memcmp(&before->st_ctim, &now->st_ctim, sizeof now->st_ctim) == 0;
}

/* Our own lock keeps another run from replacing the file between this check and our rename. Closing
 * its descriptor would end the process's other locks on the file, so those are looked for first. */
static int check_replacing_input(OutputFile *file) {
    Place *place = file->place;
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    struct stat now;
    if (is_mbox(file->input))
        return REFUSED_AS_MAIL_STORE;
    if (place->input.st_nlink > 1)
        return REFUSED_FOR_LINKS;
    if (fcntl(file->input, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK)
        return REFUSED_FOR_LOCK;
    place->old = open(place->destination.path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (place->old >= 0 && flock(place->old, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return REFUSED_FOR_LOCK;
    bool is_there = lstat(place->destination.path, &now) == 0;
    return is_there && is_unchanged(&place->input, &now) ? 0 : REFUSED_FOR_CHANGE;
}

static int check_replacing(OutputFile *file, bool is_copy) {
    Place *place = file->place;
    struct stat now;
    if (file->replaces_data && is_in_maildir(&place->destination))
        return REFUSED_AS_MAIL_STORE;
    if (file->replaces_input)
        return check_replacing_input(file);
    if (is_copy && place->has_input)
        return fstat(file->input, &now) == 0 && is_unchanged(&place->input, &now)
                   ? 0
                   : REFUSED_FOR_CHANGE;
    /* A pipe may come from the very file that is replaced. */
    if (is_copy && file->replaces_data)
        place->old = open(place->destination.path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    return place->old >= 0 && is_mbox(place->old) ? REFUSED_AS_MAIL_STORE : 0;
}

/* ---- Putting it in place ---- */

/* rsync takes a file for unchanged if it has the same size and the same time in seconds. */
static int make_time_differ(int descriptor, const struct stat *old) {
    struct stat own;
    if (fstat(descriptor, &own) != 0)
        return errno;
    const struct timespec times[] = {own.st_atim, {old->st_mtim.tv_sec + 1}};
    return own.st_mtim.tv_sec != old->st_mtim.tv_sec || futimens(descriptor, times) == 0 ? 0
                                                                                         : errno;
}

/* A new file replaces nothing, so a crash can lose nothing with it. */
static int complete(const OutputFile *file, int descriptor) {
    const Destination *old = &file->place->destination;
    if (mirrors_input(file))
        inherit_access(descriptor, path_of_descriptor(file->input).text, &file->place->input,
                       false);
    else if (!has_usual_access(file))
        inherit_access(descriptor, old->exists ? old->path : NULL, &old->status, file->is_private);
    int failure = file->replaces_input ? make_time_differ(descriptor, &old->status) : 0;
    return failure || file->is_new || fsync(descriptor) == 0 || errno == EINVAL ? failure : errno;
}

static int copy_to(const OutputFile *file, int copy) {
    static void *(*const volatile set)(void *, int, size_t) = memset;
    char piece[1 << 15];
    struct stat own;
    ssize_t size = 1;
    for (off_t done = 0; size > 0; done += size) {
        size = pread(file->shown.descriptor, piece, sizeof piece, done);
        size = size > 0 ? write(copy, piece, (size_t)size) : size;
    }
    set(piece, 0, sizeof piece);
    if (size < 0 || fstat(file->shown.descriptor, &own) != 0 ||
        futimens(copy, (const struct timespec[]){own.st_atim, own.st_mtim}) != 0)
        return errno;
    return complete(file, copy);
}

static int link_to(const OutputFile *file, const char *name) {
    return linkat(AT_FDCWD, path_of_descriptor(file->shown.descriptor).text, AT_FDCWD, name,
                  AT_SYMLINK_FOLLOW);
}

/* Leaves name empty if it fails before there is such a file. */
static int give_spare_name(const OutputFile *file, char name[PATH_MAX]) {
    if (!spare_name(name, file, 0) && link_to(file, name) == 0)
        return 0;
    int copy = create_named(file, name);
    if (copy < 0) {
        name[0] = '\0';
        return errno;
    }
    int failure = copy_to(file, copy);
    return close(copy) != 0 && !failure ? errno : failure;
}

/* Creating the name first claims it, where a file system has no links. */
static int rename_to_new(const char *name, const char *target) {
    int claim = open(target, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (claim < 0)
        return errno == EEXIST ? REFUSED_AS_TAKEN : errno;
    int failure = close(claim) == 0 && rename(name, target) == 0 ? 0 : errno;
    if (failure)
        (void)unlink(target);
    return failure;
}

/* A link cannot replace a file, but a rename can. The checks come as late as they can. */
static int put_in_place(OutputFile *file, const char *target, bool is_copy) {
    char name[PATH_MAX];
    int failure = file->replaces_input ? 0 : check_replacing(file, is_copy);
    if (failure || (!file->replaces_input && link_to(file, target) == 0))
        return failure;
    failure = give_spare_name(file, name);
    if (!failure && file->replaces_input)
        failure = check_replacing(file, is_copy);
    if (!failure && file->is_new)
        failure = rename_to_new(name, target);
    else if (!failure && rename(name, target) != 0)
        failure = errno;
    if (failure && name[0])
        (void)unlink(name);
    return failure;
}

/* The file is in place by now, whether or not its folder can be synced. */
static void sync_folder(const char *path) {
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return;
    (void)fsync(folder);
    (void)close(folder);
}

int output_file_commit(OutputFile *file, const char *name, bool is_copy) {
    const Destination *destination = &file->place->destination;
    if (!file->shown.is_staged)
        return 0;
    if (file->is_dry_run)
        return check_replacing(file, is_copy);
    int failure = complete(file, file->shown.descriptor);
    if (failure)
        return failure;
    /* No signal that can be held back leaves the spare name behind. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    failure = put_in_place(file, name ? name : destination->path, is_copy);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!failure && !file->is_new)
        sync_folder(destination->folder);
    return failure;
}

void output_file_free(OutputFile *file) {
    if (file->place && file->place->old >= 0)
        (void)close(file->place->old);
    if (file->shown.descriptor >= 0)
        (void)close(file->shown.descriptor);
    free(file->place);
}
