/* Follows a path's symbolic links to the place that it names, which need not exist yet. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <sys/stat.h>

typedef struct {
    char path[PATH_MAX];
    char folder[PATH_MAX]; /* ends in a slash */
    struct stat folder_status;
    bool exists;
    struct stat status; /* if it exists */
    bool is_descriptor; /* such as /dev/fd/3: it stands for a file that is open already */
} Destination;

/* That of a file which is about to take another's place. */
#define SPARE_NAME_START ".cmsenv-"

/* Returns 0 or an errno value. A link that another user planted is EACCES, as it is under the
 * kernel's protected_symlinks. */
int destination_find(Destination *destination, const char *path);

/* Whether a file is another user's, in a sticky folder such as /tmp that others may write to. */
bool is_planted(const Destination *destination, const struct stat *file);

/* Joins two strings. Returns 0 or ENAMETOOLONG. */
int path_join(char out[PATH_MAX], const char *start, const char *end);

static inline bool same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}
