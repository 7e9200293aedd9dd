#include "file_access.h"

#include <errno.h>
#include <linux/limits.h>
#include <string.h>
#include <sys/xattr.h>
#include <unistd.h>

static const char acl_name[] = "system.posix_acl_access";

/* Returns 0 or an errno value, which is ENODATA if the old file has no such attribute. */
static int copy_attribute(int file, const char *old, const char *name) {
    static char value[XATTR_SIZE_MAX];
    ssize_t size = lgetxattr(old, name, value, sizeof value);
    if (size < 0)
        return errno == ENOTSUP ? ENODATA : errno;
    return fsetxattr(file, name, value, (size_t)size, 0) == 0 ? 0 : errno;
}

/* The system's attributes are ACLs. The others here vouch for the old contents, or empower them. */
static bool is_carried_over(const char *name) {
    return strncmp(name, "system.", 7) != 0 && strcmp(name, "security.capability") != 0 &&
           strcmp(name, "security.ima") != 0 && strcmp(name, "security.evm") != 0;
}

static void copy_plain_attributes(int file, const char *old) {
    static char names[XATTR_LIST_MAX];
    ssize_t size = llistxattr(old, names, sizeof names);
    for (const char *name = names; size > 0 && name < names + size; name += strlen(name) + 1)
        if (is_carried_over(name))
            (void)copy_attribute(file, old, name);
}

/* Copies the ACL if it can, and returns the mode that goes with the result. */
static mode_t inherit_permissions(int file, const Destination *old, bool has_group) {
    mode_t mode = old->status.st_mode & 0777, owner_only = mode & S_IRWXU;
    if (has_group) {
        int failure = copy_attribute(file, old->path, acl_name);
        return !failure || failure == ENODATA ? mode : owner_only;
    }
    if (lgetxattr(old->path, acl_name, NULL, 0) >= 0)
        return owner_only;
    /* People move between "group" and "others", so both get only what both had. */
    mode_t common = mode & mode >> 3 & S_IRWXO;
    return owner_only | common << 3 | common;
}

void inherit_access(int file, const Destination *old, bool is_private) {
    /* The folder's default ACL has given the new file entries that the old one may lack. */
    bool has_no_acl = fremovexattr(file, acl_name) == 0 || errno == ENODATA || errno == ENOTSUP;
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
