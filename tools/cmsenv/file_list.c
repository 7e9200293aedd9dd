#include "file_list.h"

#include "path.h"
#include "say.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

bool is_folder(const char *path) {
    struct stat status;
    return path && strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool is_batch(const Arguments *arguments) {
    bool is_report = arguments->command == INSPECT || arguments->command == LINT;
    return argument_value(arguments, DO_OUTPUT_DIR) || argument_value(arguments, DO_IN_PLACE) ||
           (is_report && (arguments->input_count > 1 || is_folder(arguments->operand)));
}

cmsenv_status make_folder(const char *folder) {
    char path[PATH_MAX];
    struct stat status;
    if (path_join(path, folder, "/"))
        return complain_of_system("create", folder, ENAMETOOLONG);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (stat(path, &status) != 0 && mkdir(path, 0777) != 0 && errno != EEXIST)
            return complain_of_system("create", path, errno);
        *slash = '/';
    }
    return stat(folder[0] ? path : folder, &status) == 0
               ? CMSENV_OK
               : complain_of_system("write", folder, errno);
}

static cmsenv_status add_file(FileList *list, const char *path, size_t own_at, bool was_found) {
    if (list->count == list->capacity) {
        size_t capacity = list->capacity ? 2 * list->capacity : 64;
        ListedFile *files = realloc(list->files, capacity * sizeof *files);
        if (!files)
            return COMPLAIN(CMSENV_SYSTEM, "out of memory");
        list->files = files;
        list->capacity = capacity;
    }
    char *copy = strdup(path);
    if (!copy)
        return COMPLAIN(CMSENV_SYSTEM, "out of memory");
    list->files[list->count++] = (ListedFile){copy, (unsigned short)own_at, was_found};
    return CMSENV_OK;
}

/* ---- Walking ---- */

typedef struct {
    FileList *list;
    const char *mirror;
    struct stat mirror_status;
    char path[PATH_MAX];
    size_t own_at;
} Walk;

int is_entry(const struct dirent *entry) {
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static int by_bytes(const struct dirent **left, const struct dirent **right) {
    return strcmp((*left)->d_name, (*right)->d_name);
}

static cmsenv_status mirror_folder(const Walk *walk) {
    char start[PATH_MAX], path[PATH_MAX];
    if (path_join(start, walk->mirror, "/") || path_join(path, start, walk->path + walk->own_at))
        return complain_of_system("create", walk->path, ENAMETOOLONG);
    return make_folder(path);
}

static cmsenv_status skip_unreadable(Walk *walk, int failure) {
    walk->list->unreadable++;
    cmsenv_status status = complain_of_system("read", walk->path, failure);
    return failure == ENOMEM ? status : CMSENV_OK;
}

static cmsenv_status walk_folder(Walk *walk);

/* A kill can leave a whole output behind under a spare name. */
static cmsenv_status visit(Walk *walk, const char *name) {
    size_t size = strlen(walk->path);
    struct stat status;
    if (size + strlen(name) + 1 >= sizeof walk->path)
        return skip_unreadable(walk, ENAMETOOLONG);
    (void)snprintf(walk->path + size, sizeof walk->path - size, "%s", name);
    if (lstat(walk->path, &status) != 0)
        return skip_unreadable(walk, errno);
    if (S_ISREG(status.st_mode) && strncmp(name, SPARE_NAME_START, strlen(SPARE_NAME_START)) != 0)
        return add_file(walk->list, walk->path, walk->own_at, true);
    if (!S_ISDIR(status.st_mode)) {
        walk->list->passed_over++;
        return CMSENV_OK;
    }
    if (walk->mirror && same_file(&status, &walk->mirror_status))
        return CMSENV_OK;
    size += strlen(name);
    (void)snprintf(walk->path + size, sizeof walk->path - size, "/");
    cmsenv_status result = walk->mirror ? mirror_folder(walk) : CMSENV_OK;
    return result ? result : walk_folder(walk);
}

/* The walk's path ends with a slash. */
static cmsenv_status walk_folder(Walk *walk) {
    struct dirent **entries;
    size_t size = strlen(walk->path);
    int count = scandir(walk->path, &entries, is_entry, by_bytes);
    if (count < 0)
        return skip_unreadable(walk, errno);
    cmsenv_status status = CMSENV_OK;
    for (int i = 0; i < count; i++) {
        if (!status)
            status = visit(walk, entries[i]->d_name);
        walk->path[size] = '\0';
        free(entries[i]);
    }
    free(entries);
    return status;
}

cmsenv_status file_list_gather(FileList *list, const Arguments *arguments, const char *mirror) {
    Walk walk = {list, mirror};
    if (mirror && stat(mirror, &walk.mirror_status) != 0)
        return complain_of_system("write", mirror, errno);
    cmsenv_status status = arguments->input_count ? CMSENV_OK : add_file(list, "-", 0, false);
    for (size_t i = 0; !status && i < arguments->input_count; i++) {
        const char *path = arguments->inputs[i], *slash = strrchr(path, '/');
        if (!is_folder(path)) {
            status =
                add_file(list, path,
                         slash && slash - path < PATH_MAX ? (size_t)(slash + 1 - path) : 0, false);
        } else if (path_join(walk.path, path, slash && !slash[1] ? "" : "/")) {
            status = complain_of_system("read", path, ENAMETOOLONG);
        } else {
            list->has_folder = true;
            walk.own_at = strlen(walk.path);
            status = walk_folder(&walk);
        }
    }
    return status;
}

void file_list_free(FileList *list) {
    for (size_t i = 0; i < list->count; i++)
        free(list->files[i].path);
    free(list->files);
}
