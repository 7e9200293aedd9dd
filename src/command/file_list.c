/* The inputs of a run: the files that were named, and those in the folders that were. */
#include "many_files.h"

#include <dirent.h>

bool is_batch(const Arguments *arguments) {
    bool is_report = arguments->command == INSPECT || arguments->command == LINT;
    bool names_one = argument_value(arguments, DO_OUTPUT) || argument_value(arguments, DO_CONTENT);
    return argument_value(arguments, DO_OUTPUT_DIR) || argument_value(arguments, DO_IN_PLACE) ||
           (is_dry_run(arguments) && !names_one) ||
           (is_report && (arguments->input_count > 1 || is_folder(arguments->operand)));
}

static cmsenv_status add_file(FileList *list, const char *path, ListedFile file) {
    if (list->count == list->capacity) {
        size_t capacity = list->capacity ? 2 * list->capacity : 64;
        ListedFile *files = realloc(list->files, capacity * sizeof *files);
        if (!files)
            return COMPLAIN(CMSENV_SYSTEM, "out of memory");
        list->files = files;
        list->capacity = capacity;
    }
    file.path = strdup(path);
    if (!file.path)
        return COMPLAIN(CMSENV_SYSTEM, "out of memory");
    list->files[list->count++] = file;
    return CMSENV_OK;
}

/* ---- The mirror ---- */

typedef struct {
    FileList *list;
    const Arguments *arguments;
    const char *mirror;
    struct stat mirror_status;
    char path[PATH_MAX];
    size_t own_at;
    bool is_in_maildir;
} Walk;

static bool copies_all(const Walk *walk) {
    return walk->mirror &&
           (rewrites(walk->arguments->command) || (walk->is_in_maildir && peels(walk->arguments)));
}

/* Makes a folder, and those above it. A new one gets the mode and owner of a model, if there is
 * one. Plaintext stays the user's own. */
static cmsenv_status make_folder(const Walk *walk, const char *folder, const char *model) {
    char path[PATH_MAX];
    struct stat status;
    if (is_folder(folder))
        return CMSENV_OK;
    if (path_join(path, folder, "/"))
        return complain_of_system("create", folder, ENAMETOOLONG);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (stat(path, &status) != 0 && mkdir(path, 0777) != 0 && errno != EEXIST)
            return complain_of_system("create", path, errno);
        *slash = '/';
    }
    if (stat(folder[0] ? path : folder, &status) != 0)
        return complain_of_system("write", folder, errno);
    if (is_folder(model) && stat(model, &status) == 0) {
        bool has_owner =
            rewrites(walk->arguments->command) && chown(path, status.st_uid, status.st_gid) == 0;
        mode_t shared = has_owner ? status.st_mode : status.st_mode & status.st_mode << 3;
        (void)chmod(path, S_IRWXU | (shared & S_IRWXG) | (status.st_mode & S_IRWXO));
    }
    return CMSENV_OK;
}

static int path_in_mirror(char path[PATH_MAX], const Walk *walk) {
    char start[PATH_MAX];
    return path_join(start, walk->mirror, "/") ? ENAMETOOLONG
                                               : path_join(path, start, walk->path + walk->own_at);
}

static cmsenv_status mirror_folder(const Walk *walk) {
    char path[PATH_MAX];
    return path_in_mirror(path, walk) ? complain_of_system("create", walk->path, ENAMETOOLONG)
                                      : make_folder(walk, path, walk->path);
}

/* The run goes on with the other files. */
static cmsenv_status count_failure(Walk *walk, const char *verb, int reason) {
    cmsenv_status status = complain_of_system(verb, walk->path, reason);
    walk->list->failures++;
    return reason == ENOMEM ? status : CMSENV_OK;
}

static cmsenv_status mirror_link(Walk *walk) {
    char path[PATH_MAX], target[PATH_MAX] = "";
    errno = path_in_mirror(path, walk);
    if (errno || readlink(walk->path, target, sizeof target - 1) < 0 || symlink(target, path) != 0)
        return count_failure(walk, "copy the link", errno);
    return CMSENV_OK;
}

/* ---- Walking ---- */

int is_entry(const struct dirent *entry) {
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static int by_bytes(const struct dirent **left, const struct dirent **right) {
    return strcmp((*left)->d_name, (*right)->d_name);
}

static cmsenv_status walk_folder(Walk *walk);

/* A kill can leave a whole output behind under a spare name. */
static cmsenv_status visit(Walk *walk, const char *name, bool holds_mail) {
    size_t size = strlen(walk->path);
    struct stat status;
    if (walk->is_in_maildir && is_mail_index(name))
        return CMSENV_OK;
    if (size + strlen(name) + 1 >= sizeof walk->path)
        return count_failure(walk, "read", ENAMETOOLONG);
    (void)snprintf(walk->path + size, sizeof walk->path - size, "%s", name);
    if (lstat(walk->path, &status) != 0)
        return count_failure(walk, "read", errno);
    if (S_ISREG(status.st_mode) && !starts_with(name, ".cmsenv-"))
        return add_file(
            walk->list, walk->path,
            (ListedFile){NULL, (unsigned short)walk->own_at, true, holds_mail, copies_all(walk)});
    if (!S_ISDIR(status.st_mode)) {
        walk->list->passed_over++;
        return S_ISLNK(status.st_mode) && copies_all(walk) ? mirror_link(walk) : CMSENV_OK;
    }
    if (walk->mirror && same_file(&status, &walk->mirror_status))
        return CMSENV_OK;
    size += strlen(name);
    (void)snprintf(walk->path + size, sizeof walk->path - size, "/");
    cmsenv_status result = walk->mirror ? mirror_folder(walk) : CMSENV_OK;
    return result ? result : walk_folder(walk);
}

static cmsenv_status add_mail_folder(Walk *walk) {
    struct stat status;
    size_t size = strlen(walk->path) + 1;
    if (argument_value(walk->arguments, DO_IN_PLACE))
        return COMPLAIN(CMSENV_USAGE,
                        "%s is a part of a Maildir, whose mails belong to a mail server and are "
                        "never replaced; give --output-dir DIR, and swap the result in",
                        walk->path);
    if (!copies_all(walk) || stat(walk->path, &status) != 0)
        return CMSENV_OK;
    MailFolder *folder = malloc(sizeof *folder + size);
    if (!folder)
        return COMPLAIN(CMSENV_SYSTEM, "out of memory");
    *folder = (MailFolder){walk->list->mail_folders, status.st_mtim};
    memcpy(folder->path, walk->path, size);
    walk->list->mail_folders = folder;
    return CMSENV_OK;
}

/* The walk's path ends with a slash. */
static cmsenv_status walk_folder(Walk *walk) {
    struct dirent **entries;
    char parent[PATH_MAX];
    size_t size = strlen(walk->path);
    bool was_in_maildir = walk->is_in_maildir;
    bool holds_mail =
        is_named_for_mail(walk->path) &&
        (was_in_maildir || (!path_join(parent, walk->path, "../") && is_maildir(parent)));
    walk->is_in_maildir |= holds_mail || is_maildir(walk->path);
    cmsenv_status status = holds_mail ? add_mail_folder(walk) : CMSENV_OK;
    int count = scandir(walk->path, &entries, is_entry, by_bytes);
    if (count < 0 && !status)
        status = count_failure(walk, "read", errno);
    for (int i = 0; i < count; i++) {
        if (!status)
            status = visit(walk, entries[i]->d_name, holds_mail);
        walk->path[size] = '\0';
        free(entries[i]);
    }
    if (count >= 0)
        free(entries);
    walk->is_in_maildir = was_in_maildir;
    return status;
}

/* ---- The whole ---- */

typedef struct {
    char *real;
    size_t index;
} RealPath;

static int by_real_path(const void *left, const void *right) {
    const RealPath *a = left, *b = right;
    int order = strcmp(a->real ? a->real : "", b->real ? b->real : "");
    return order ? order : (a->index > b->index) - (a->index < b->index);
}

/* Two processes would otherwise race to replace the same file. */
static cmsenv_status drop_repeats(FileList *list) {
    RealPath *paths = calloc(list->count + 1, sizeof *paths);
    size_t kept = 0;
    if (!paths)
        return COMPLAIN(CMSENV_SYSTEM, "out of memory");
    for (size_t i = 0; i < list->count; i++)
        paths[i] = (RealPath){realpath(list->files[i].path, NULL), i};
    qsort(paths, list->count, sizeof *paths, by_real_path);
    for (size_t i = list->count; i-- > 0; free(paths[i].real)) {
        if (i && paths[i - 1].real && paths[i].real &&
            strcmp(paths[i - 1].real, paths[i].real) == 0) {
            free(list->files[paths[i].index].path);
            list->files[paths[i].index].path = NULL;
        }
    }
    for (size_t i = 0; i < list->count; i++)
        if (list->files[i].path)
            list->files[kept++] = list->files[i];
    list->count = kept;
    free(paths);
    return CMSENV_OK;
}

static cmsenv_status add_operand(Walk *walk, const char *path) {
    size_t own_at = (size_t)(base_name(path) - path);
    if (!is_folder(path))
        return add_file(walk->list, path,
                        (ListedFile){.own_at = own_at < PATH_MAX ? (unsigned short)own_at : 0,
                                     .is_mail = strstr(path + own_at, ":2,") != NULL});
    if (path_join(walk->path, path, path[own_at] ? "/" : ""))
        return complain_of_system("read", path, ENAMETOOLONG);
    walk->list->has_folder = true;
    walk->own_at = strlen(walk->path);
    return walk_folder(walk);
}

cmsenv_status file_list_gather(FileList *list, const Arguments *arguments, const char *mirror) {
    Walk walk = {list, arguments, mirror};
    const char *model = arguments->input_count == 1 ? arguments->operand : NULL;
    cmsenv_status status = mirror ? make_folder(&walk, mirror, model) : CMSENV_OK;
    if (!status && mirror && stat(mirror, &walk.mirror_status) != 0)
        status = complain_of_system("write", mirror, errno);
    if (!status && arguments->input_count == 0)
        status = add_operand(&walk, "-");
    for (size_t i = 0; !status && i < arguments->input_count; i++)
        status = add_operand(&walk, arguments->inputs[i]);
    bool may_repeat = arguments->input_count > 1 && argument_value(arguments, DO_IN_PLACE);
    return status || !may_repeat ? status : drop_repeats(list);
}

cmsenv_status file_list_check_mail(const FileList *list) {
    struct stat now;
    for (const MailFolder *each = list->mail_folders; each; each = each->next)
        if (stat(each->path, &now) != 0 ||
            memcmp(&now.st_mtim, &each->time, sizeof each->time) != 0)
            return COMPLAIN(CMSENV_SYSTEM,
                            "%s changed during the run, so the copy may lack a mail; stop the mail "
                            "server, and make a new copy",
                            each->path);
    return CMSENV_OK;
}

void file_list_free(FileList *list) {
    for (size_t i = 0; i < list->count; i++)
        free(list->files[i].path);
    free(list->files);
    for (MailFolder *next; list->mail_folders; list->mail_folders = next) {
        next = list->mail_folders->next;
        free(list->mail_folders);
    }
}
