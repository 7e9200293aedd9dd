/* What only some systems offer. Each has a plainer way, or does nothing, on the others. */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>
#include <sys/types.h>

/* Those that this process may run on. */
long count_cores(void);

/* Has this process sent a signal when its parent ends. */
void signal_when_orphaned(int number);

void widen_pipe(int file);

/* Starts the disk early, which shortens the sync at the end. It does nothing to a pipe. */
void start_writeback(int file);

/* Both ends are closed on exec. Returns 0, or -1 with errno. */
int make_pipe(int ends[2]);

/* Copies what a pipe holds now, and leaves it there. Returns 0 if that cannot be done. */
ssize_t peek_into_pipe(int file, void *data, size_t size);

/* Each returns a descriptor, or -1. Nothing can be read or written through the second. */
int open_unnamed_file(const char *folder, mode_t mode);
int open_placeholder(void);

/* Whether the names in a folder stand for open files, as those in /proc/self/fd do. */
bool holds_descriptors(const char *folder);

const struct timespec *change_time(const struct stat *status);

/* ---- Linux's extended attributes, which hold its ACLs ---- */

/* Copies those that are no ACL, and do not vouch for the old contents or empower them. */
void copy_plain_attributes(int file, const char *old);

/* Each returns whether the file now has the old one's ACL, or has none. */
bool copy_acl(int file, const char *old);
bool remove_acl(int file);

bool has_acl(const char *path);
