#include "path.h"

#include "system.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { MOST_LINKS = 40 };

int path_join(char out[PATH_MAX], const char *start, const char *end) {
    return snprintf(out, PATH_MAX, "%s%s", start, end) < PATH_MAX ? 0 : ENAMETOOLONG;
}

bool is_planted(const Destination *destination, const struct stat *file) {
    const struct stat *folder = &destination->folder_status;
    mode_t writers = S_ISLNK(file->st_mode) ? S_IWOTH : S_IWOTH | S_IWGRP;
    return (folder->st_mode & S_ISVTX) && (folder->st_mode & writers) &&
           file->st_uid != geteuid() && file->st_uid != folder->st_uid;
}

/* Fills in the rest of a destination from its path, without following a link there. */
static int examine(Destination *destination) {
    const char *slash = strrchr(destination->path, '/');
    (void)snprintf(destination->folder, PATH_MAX, "%.*s",
                   slash ? (int)(slash - destination->path) + 1 : 2,
                   slash ? destination->path : "./");
    if (stat(destination->folder, &destination->folder_status) != 0)
        return errno;
    destination->exists = lstat(destination->path, &destination->status) == 0;
    if (!destination->exists && errno != ENOENT)
        return errno;
    /* The links in /proc lead to open files, whatever their text says. */
    destination->is_descriptor = (!destination->exists || S_ISLNK(destination->status.st_mode)) &&
                                 holds_descriptors(destination->folder);
    return destination->is_descriptor && stat(destination->path, &destination->status) != 0 ? errno
                                                                                            : 0;
}

int destination_find(Destination *destination, const char *path) {
    int failure = path[0] ? path_join(destination->path, "", path) : ENOENT;
    for (int links = 0; !failure && links <= MOST_LINKS; links++) {
        char link[PATH_MAX] = "";
        failure = examine(destination);
        if (failure || !destination->exists || !S_ISLNK(destination->status.st_mode))
            return failure;
        /* A link that passes this test is one that no stranger can exchange before it is read. */
        if (is_planted(destination, &destination->status))
            return EACCES;
        if (readlink(destination->path, link, sizeof link - 1) < 0)
            return errno;
        failure = path_join(destination->path, link[0] == '/' ? "" : destination->folder, link);
    }
    return failure ? failure : ELOOP;
}
