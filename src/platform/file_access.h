/* Where a path leads on a POSIX system, and who may use the file there. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <sys/stat.h>

#ifdef __APPLE__
#define st_atim st_atimespec
#define st_mtim st_mtimespec
#define st_ctim st_ctimespec
#endif

typedef struct {
    char path[PATH_MAX];
    char folder[PATH_MAX]; /* ends in a slash */
    struct stat folder_status;
    bool exists;
    struct stat status; /* if it exists */
    bool is_descriptor; /* such as /dev/fd/3: it stands for a file that is open already */
} Destination;

/* Follows a path's symbolic links to a place that need not exist yet. Returns 0 or an errno value.
 * A link that another user planted is EACCES, as it is under the kernel's protected_symlinks. */
int destination_find(Destination *destination, const char *path);

/* Whether the file is another user's, in a sticky folder such as /tmp that others may write to. */
bool is_planted(const Destination *destination);

/* Joins two strings. Returns 0 or ENAMETOOLONG. */
int path_join(char out[PATH_MAX], const char *start, const char *end);

static inline bool same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* Gives a file with mode 0600 the owner, group and mode of another and, on Linux, its ACL and
 * extended attributes. old is NULL if there is none. What the user may not set is left out, and
 * access is then narrowed so that nobody gains any. A private file stays the user's own, with mode
 * 0600 and no ACL. */
void inherit_access(int file, const char *old, const struct stat *status, bool is_private);
