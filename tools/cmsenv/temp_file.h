/* A file that gets its name only once it is whole. Until then it has none, so that no failure or
 * kill leaves a part of it behind. Functions return 0 or an errno value. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/stat.h>

typedef struct {
    int file;
    char folder[PATH_MAX], target[PATH_MAX];
    mode_t mode;
    bool replaces;
    struct stat old;
} Draft;

/* A private file gets mode 0600. Any other gets the mode of the one it replaces, or the umask's. */
int draft_open(Draft *draft, const char *path, bool is_private);

/* Syncs the file and puts it in place. The caller closes it either way. */
int draft_publish(Draft *draft);

int write_all(int file, const void *data, size_t size);
