/* Gives a new file the owner, group, mode, ACL and extended attributes of the one it replaces. */
#pragma once

#include "path.h"

/* The file must start with mode 0600. What the user may not set is left out, and access is then
 * narrowed so that nobody gains any. A private file stays the user's own, with mode 0600 and no
 * ACL. */
void inherit_access(int file, const Destination *old, bool is_private);

/* Gives a file the times of the old one, or sets errno. */
bool copy_times(int file, const struct stat *old);
