/* Writes many small files into a folder, in place of those that an earlier run wrote there, and of
 * no others. The folder's manifest.json says which those are. The new files wait in a hidden folder
 * until all are there, so a failure or refusal changes nothing. */
#include "workbench.h"

static const char manifest_name[] = "manifest.json";

typedef struct {
    char text[PATH_MAX + NAME_MAX + 2];
} Path;

static Path path_in(const char *folder, const char *name) {
    Path path;
    (void)snprintf(path.text, sizeof path.text, "%s/%s", folder, name);
    return path;
}

/* ---- Names ---- */

static cmsenv_status names_add(Names *names, const char *name) {
    if (names->count == names->capacity) {
        char **larger = realloc(names->names, (2 * names->capacity + 64) * sizeof *larger);
        if (!larger)
            return COMPLAIN(CMSENV_SYSTEM, "out of memory");
        *names = (Names){larger, names->count, 2 * names->capacity + 64};
    }
    names->names[names->count] = strdup(name);
    return names->names[names->count++] ? CMSENV_OK : COMPLAIN(CMSENV_SYSTEM, "out of memory");
}

static int compare_names(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static bool names_have(const Names *names, const char *name) {
    return names->count && bsearch(&name, names->names, names->count, sizeof name, compare_names);
}

static void names_free(Names *names) {
    while (names->count)
        free(names->names[--names->count]);
    free(names->names);
}

/* ---- The earlier run ---- */

static cmsenv_status refuse(const char *path) {
    return COMPLAIN(CMSENV_USAGE,
                    "%s was not written by an earlier run of this subcommand, or has been "
                    "changed since, so it is not overwritten; use another folder",
                    path);
}

/* Only our own manifests need reading, and they have one layout: each value on a line of its own.
 */
static bool starts_like_ours(FILE *manifest, const char *list) {
    char start[128] = "", found[16] = "";
    int size = 0;
    size_t count = fread(start, 1, sizeof start - 1, manifest);
    rewind(manifest);
    return count && strncmp(start, "{\n  \"seed\": \"", strlen("{\n  \"seed\": \"")) == 0 &&
           sscanf(start, "{ \"seed\": \"%*[0-9]\", \"%15[a-z]\": [ { \"number\": 1,%n", found,
                  &size) == 1 &&
           size && strcmp(found, list) == 0;
}

/* Returns the name of the file that a line of a manifest lists, or NULL. */
static const char *listed_name(char *line) {
    static const char *const keys[] = {"\"file\": \"",     "\"content\": \"", "\"key\": \"",
                                       "\"secret\": \"",   "\"input\": \"",   "\"cert\": \"",
                                       "\"recipient\": \""};
    line += strspn(line, " ");
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        if (strncmp(line, keys[i], strlen(keys[i])) == 0) {
            char *name = line + strlen(keys[i]);
            name[strcspn(name, "\"")] = '\0';
            return strchr(name, '/') ? NULL : name;
        }
    }
    return NULL;
}

static bool is_newer(const struct timespec *a, const struct timespec *b) {
    return a->tv_sec != b->tv_sec ? a->tv_sec > b->tv_sec : a->tv_nsec > b->tv_nsec;
}

/* The manifest was written last, so a file that is newer is someone else's work. */
static cmsenv_status read_manifest(Folder *folder, FILE *manifest, const struct stat *own,
                                   int input) {
    struct stat in, file;
    bool has_input = input >= 0 && fstat(input, &in) == 0;
    cmsenv_status status = names_add(&folder->earlier, manifest_name);
    for (char line[NAME_MAX + 64]; !status && fgets(line, sizeof line, manifest);) {
        const char *name = listed_name(line);
        if (!name || lstat(path_in(folder->path, name).text, &file) != 0 ||
            !S_ISREG(file.st_mode) || is_newer(&file.st_mtim, &own->st_mtim))
            continue;
        if (has_input && same_file(&in, &file))
            return COMPLAIN(CMSENV_USAGE, "a mutant would replace the input; use another folder");
        status = names_add(&folder->earlier, name);
    }
    if (!status)
        qsort(folder->earlier.names, folder->earlier.count, sizeof(char *), compare_names);
    return status;
}

cmsenv_status folder_open(Folder *folder, int input) {
    Path path = path_in(folder->path, manifest_name);
    struct stat own;
    if (lstat(path.text, &own) != 0)
        return CMSENV_OK;
    if (!S_ISREG(own.st_mode))
        return refuse(path.text);
    FILE *manifest = fopen(path.text, "re");
    if (!manifest)
        return complain_of_system("read", path.text, errno);
    cmsenv_status status = starts_like_ours(manifest, folder->list)
                               ? read_manifest(folder, manifest, &own, input)
                               : refuse(path.text);
    (void)fclose(manifest);
    return status;
}

/* ---- This run ---- */

cmsenv_status write_scratch_file(const char *folder, const char *name, const void *data,
                                 size_t size) {
    Path path = path_in(folder, name);
    (void)unlink(path.text);
    int file = open(path.text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    int failure = file < 0 ? errno : write_all(file, data, size);
    if (file >= 0 && close(file) != 0 && !failure)
        failure = errno;
    return failure ? complain_of_system("write", path.text, failure) : CMSENV_OK;
}

static bool holds_exactly(const char *path, const unsigned char *data, size_t size) {
    unsigned char piece[4096];
    int file = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    ssize_t count = -1;
    while (file >= 0 && (count = read(file, piece, sizeof piece)) > 0 && (size_t)count <= size &&
           memcmp(piece, data, (size_t)count) == 0) {
        data += count;
        size -= (size_t)count;
    }
    if (file >= 0)
        (void)close(file);
    return count == 0 && size == 0;
}

static cmsenv_status make_staging(Folder *folder) {
    char name[PATH_MAX];
    folder->is_new = mkdir(folder->path, 0777) == 0;
    if (!folder->is_new && errno != EEXIST)
        return complain_of_system("create", folder->path, errno);
    errno = path_join(name, folder->path, "/.cmsenv-XXXXXX");
    if (errno || !mkdtemp(name))
        return complain_of_system("write", folder->path, errno);
    memcpy(folder->staging, name, sizeof name);
    return CMSENV_OK;
}

/* A file that already has the very same bytes loses nothing by being replaced. */
static cmsenv_status save(Folder *folder, const char *name, const void *data, size_t size) {
    Path target = path_in(folder->path, name);
    struct stat file;
    if (!names_have(&folder->earlier, name) && lstat(target.text, &file) == 0 &&
        !(S_ISREG(file.st_mode) && holds_exactly(target.text, data, size)))
        return refuse(target.text);
    cmsenv_status status = folder->staging[0] ? CMSENV_OK : make_staging(folder);
    if (!status)
        status = names_add(&folder->written, name);
    return status ? status : write_scratch_file(folder->staging, name, data, size);
}

int save_in_folder(void *folder, const char *name, const void *data, size_t size) {
    Folder *into = folder;
    into->status = save(into, name, data, size);
    return (int)into->status;
}

static cmsenv_status put_in_place(const Folder *folder) {
    for (size_t i = 0; i < folder->earlier.count; i++) {
        Path old = path_in(folder->path, folder->earlier.names[i]);
        if (unlink(old.text) != 0 && errno != ENOENT)
            return complain_of_system("remove", old.text, errno);
    }
    for (size_t i = 0; i < folder->written.count; i++) {
        Path target = path_in(folder->path, folder->written.names[i]);
        if (rename(path_in(folder->staging, folder->written.names[i]).text, target.text) != 0)
            return complain_of_system("write", target.text, errno);
    }
    return CMSENV_OK;
}

cmsenv_status folder_close(Folder *folder, bool keep) {
    cmsenv_status status = keep ? put_in_place(folder) : CMSENV_OK;
    for (size_t i = 0; (status || !keep) && i < folder->written.count; i++)
        if (folder->written.names[i])
            (void)unlink(path_in(folder->staging, folder->written.names[i]).text);
    if (folder->staging[0])
        (void)rmdir(folder->staging);
    if (folder->is_new && !keep)
        (void)rmdir(folder->path);
    names_free(&folder->earlier);
    names_free(&folder->written);
    return status;
}
