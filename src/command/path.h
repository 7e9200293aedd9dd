/* Paths, and the files that they name. */
#pragma once

#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#ifdef __APPLE__
#define st_atim st_atimespec
#define st_mtim st_mtimespec
#endif

/* Joins two strings. Returns 0 or ENAMETOOLONG. */
static inline int path_join(char out[PATH_MAX], const char *start, const char *end) {
    return snprintf(out, PATH_MAX, "%s%s", start, end) < PATH_MAX ? 0 : ENAMETOOLONG;
}

static inline bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static inline const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static inline bool same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* False for NULL and "-". */
static inline bool is_folder(const char *path) {
    struct stat status;
    return path && strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}
