/* Names the outputs of many inputs. A name comes from its input's own, and never from inside it. */
#include "many_files.h"

/* There is room left for "~" and ".", each with a number. */
enum { ROOM = 24, LONGEST_STEM = NAME_MAX - ROOM };

static char *name_one(const ListedFile *file, bool is_plaintext) {
    static const char *const endings[] = {".p7m", ".p7e", ".cms", ".enc", ".der", ".pem"};
    const char *path = strcmp(file->path, "-") == 0 ? "stdin" : file->path + file->own_at;
    const char *slash = strrchr(path, '/'), *own = slash ? slash + 1 : path,
               *ending = strrchr(own, '.');
    size_t size = strlen(own);
    for (size_t i = 0; is_plaintext && ending && i < sizeof endings / sizeof *endings; i++)
        if (strcasecmp(ending, endings[i]) == 0 && own + strspn(own, ".") < ending)
            size = (size_t)(ending - own);
    /* A name is not cut within a character of UTF-8, whose later bytes start with the bits 10. */
    size_t kept = size < LONGEST_STEM || !is_plaintext ? size : LONGEST_STEM;
    while (kept < size && kept > LONGEST_STEM - 3 && (own[kept] & 0xc0) == 0x80)
        kept--;
    kept += (size_t)(own - path);
    char *name = calloc(kept + ROOM, 1);
    return name ? memcpy(name, path, kept) : NULL;
}

static int by_name_and_place(const void *left, const void *right) {
    char *const *a = *(char *const *const *)left, *const *b = *(char *const *const *)right;
    int order = strcmp(*a, *b);
    return order ? order : (a > b) - (a < b);
}

/* A name that is made so could still be another input's own. Then the second to be written is
 * refused. */
char **name_outputs(const FileList *list, bool is_plaintext) {
    char **names = calloc(list->count + 1, sizeof *names),
         ***sorted = calloc(list->count + 1, sizeof *sorted);
    bool ok = names && sorted;
    for (size_t i = 0; ok && i < list->count; i++) {
        names[i] = name_one(&list->files[i], is_plaintext && !list->files[i].is_always_copied);
        sorted[i] = &names[i];
        ok = names[i] != NULL;
    }
    if (!ok) {
        free_names(names, list->count);
        free(sorted);
        return NULL;
    }
    qsort(sorted, list->count, sizeof *sorted, by_name_and_place);
    for (size_t i = 1, first = 0; i < list->count; i++) {
        char *text = *sorted[i];
        if (strcmp(text, *sorted[first]) != 0) {
            first = i;
            continue;
        }
        (void)snprintf(text + strlen(text), ROOM, "~%zu", i - first + 1);
        say("note: %s gets the name %s, since an earlier input has its own",
            list->files[sorted[i] - names].path, text);
    }
    free(sorted);
    return names;
}

void free_names(char **names, size_t count) {
    for (size_t i = 0; names && i < count; i++)
        free(names[i]);
    free(names);
}
