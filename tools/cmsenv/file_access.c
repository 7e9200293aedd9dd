#include "file_access.h"

#include "system.h"

#include <errno.h>
#include <unistd.h>

/* Copies the ACL if it can, and returns the mode that goes with the result. */
static mode_t inherit_permissions(int file, const Destination *old, bool has_group) {
    mode_t mode = old->status.st_mode & 0777, owner_only = mode & S_IRWXU;
    if (has_group)
        return copy_acl(file, old->path) ? mode : owner_only;
    if (has_acl(old->path))
        return owner_only;
    /* People move between "group" and "others", so both get only what both had. */
    mode_t common = mode & mode >> 3 & S_IRWXO;
    return owner_only | common << 3 | common;
}

void inherit_access(int file, const Destination *old, bool is_private) {
    /* The folder's default ACL has given the new file entries that the old one may lack. */
    bool has_no_acl = remove_acl(file);
    mode_t mode = 0600;
    bool inherits = old->exists && (!is_private || old->status.st_uid == geteuid());
    if (inherits) {
        bool has_group = fchown(file, (uid_t)-1, old->status.st_gid) == 0;
        copy_plain_attributes(file, old->path);
        if (!is_private && has_no_acl)
            mode = inherit_permissions(file, old, has_group);
    }
    /* File systems such as FAT have no modes. */
    (void)fchmod(file, mode);
    /* Only root may give a file away, and others lose nothing by trying. */
    if (inherits && fchown(file, old->status.st_uid, (gid_t)-1) != 0)
        errno = 0;
}

/* macOS has its own names for the two fields. */
bool copy_times(int file, const struct stat *old) {
#ifdef __APPLE__
    const struct timespec times[] = {old->st_atimespec, old->st_mtimespec};
#else
    const struct timespec times[] = {old->st_atim, old->st_mtim};
#endif
    return futimens(file, times) == 0;
}
