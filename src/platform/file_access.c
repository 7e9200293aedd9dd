#include "platform/file_access.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/vfs.h>
#include <sys/xattr.h>

/* From the kernel's headers, which a build with musl may lack. */
enum { PROC_MAGIC = 0x9fa0, ATTRIBUTES_MAX = 1 << 16 };

static const char acl_name[] = "system.posix_acl_access";

static bool holds_descriptors(const char *folder) {
    struct statfs system;
    return statfs(folder, &system) == 0 && system.f_type == PROC_MAGIC;
}

/* Returns whether the file now has the old one's attribute, or that has none. */
static bool copy_attribute(int file, const char *old, const char *name) {
    char value[ATTRIBUTES_MAX];
    ssize_t size = getxattr(old, name, value, sizeof value);
    if (size < 0)
        return errno == ENOTSUP || errno == ENODATA;
    return fsetxattr(file, name, value, (size_t)size, 0) == 0;
}

/* The system's attributes are ACLs. The others here vouch for the old contents, or empower them. */
static bool is_carried_over(const char *name) {
    return strncmp(name, "system.", 7) != 0 && strcmp(name, "security.capability") != 0 &&
           strcmp(name, "security.ima") != 0 && strcmp(name, "security.evm") != 0;
}

static void copy_plain_attributes(int file, const char *old) {
    char names[ATTRIBUTES_MAX];
    ssize_t size = listxattr(old, names, sizeof names);
    for (const char *name = names; size > 0 && name < names + size; name += strlen(name) + 1)
        if (is_carried_over(name))
            (void)copy_attribute(file, old, name);
}

static bool remove_acl(int file) {
    return fremovexattr(file, acl_name) == 0 || errno == ENODATA || errno == ENOTSUP;
}

#define copy_acl(file, old) copy_attribute(file, old, acl_name)
#define has_acl(path) (getxattr(path, acl_name, NULL, 0) >= 0)
#else
#define holds_descriptors(folder) (strcmp(folder, "/dev/fd/") == 0)
#define copy_plain_attributes(file, old) (void)(old)
#define remove_acl(file) true
#define copy_acl(file, old) ((void)(file), (void)(old), true)
#define has_acl(path) false
#endif

/* ---- Paths ---- */

int path_join(char out[PATH_MAX], const char *start, const char *end) {
    return snprintf(out, PATH_MAX, "%s%s", start, end) < PATH_MAX ? 0 : ENAMETOOLONG;
}

bool is_planted(const Destination *destination) {
    const struct stat *folder = &destination->folder_status, *file = &destination->status;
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
    enum { MOST_LINKS = 40 };
    int failure = path[0] ? path_join(destination->path, "", path) : ENOENT;
    for (int links = 0; !failure && links <= MOST_LINKS; links++) {
        char link[PATH_MAX] = "";
        failure = examine(destination);
        if (failure || !destination->exists || !S_ISLNK(destination->status.st_mode))
            return failure;
        /* A link that passes this test is one that no stranger can exchange before it is read. */
        if (is_planted(destination))
            return EACCES;
        if (readlink(destination->path, link, sizeof link - 1) < 0)
            return errno;
        failure = path_join(destination->path, link[0] == '/' ? "" : destination->folder, link);
    }
    return failure ? failure : ELOOP;
}

/* ---- Access ---- */

/* Copies the ACL if it can, and returns the mode that goes with the result. */
static mode_t inherit_permissions(int file, const char *old, mode_t mode, bool has_group) {
    mode_t owner_only = mode & S_IRWXU;
    if (has_group)
        return copy_acl(file, old) ? mode : owner_only;
    if (has_acl(old))
        return owner_only;
    /* People move between "group" and "others", so both get only what both had. */
    mode_t common = mode & mode >> 3 & S_IRWXO;
    return (mode_t)(owner_only | common << 3 | common);
}

void inherit_access(int file, const char *old, const struct stat *status, bool is_private) {
    /* The folder's default ACL has given the new file entries that the old one may lack. */
    bool has_no_acl = remove_acl(file);
    mode_t mode = 0600;
    bool inherits = old && (!is_private || status->st_uid == geteuid());
    if (inherits) {
        bool has_group = fchown(file, (uid_t)-1, status->st_gid) == 0;
        copy_plain_attributes(file, old);
        if (!is_private && has_no_acl)
            mode = inherit_permissions(file, old, status->st_mode & 0777, has_group);
    }
    /* File systems such as FAT have no modes. */
    (void)fchmod(file, mode);
    /* Only root may give a file away, and others lose nothing by trying. */
    if (inherits && fchown(file, status->st_uid, (gid_t)-1) != 0)
        errno = 0;
}
