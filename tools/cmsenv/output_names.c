#include "output_names.h"

#include "say.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* There is room left for "~" and ".", each with a number. */
enum { LONGEST_STEM = NAME_MAX - 24 };

static void name_one(OutputName *name, const char *path) {
    static const char *const endings[] = {".p7m", ".p7e", ".cms", ".enc", ".der", ".pem"};
    const char *slash = strrchr(path, '/'), *own = slash ? slash + 1 : path,
               *ending = strrchr(own, '.');
    size_t size = strlen(own);
    for (size_t i = 0; ending && i < sizeof endings / sizeof *endings; i++)
        if (strcasecmp(ending, endings[i]) == 0 && own + strspn(own, ".") < ending)
            size = (size_t)(ending - own);
    if (strcmp(path, "-") == 0)
        size = strlen(own = "stdin");
    /* A name is not cut within a character of UTF-8, whose later bytes start with the bits 10. */
    size_t kept = size < LONGEST_STEM ? size : LONGEST_STEM;
    while (kept < size && kept > LONGEST_STEM - 3 && (own[kept] & 0xc0) == 0x80)
        kept--;
    (void)snprintf(name->text, sizeof name->text, "%.*s", (int)kept, own);
}

static int by_name_and_place(const void *left, const void *right) {
    const OutputName *a = *(OutputName *const *)left, *b = *(OutputName *const *)right;
    int order = strcmp(a->text, b->text);
    return order ? order : (a > b) - (a < b);
}

/* A name that is made so could still be another input's own. Then the second to be written is
 * refused. */
OutputName *name_outputs(const char *const *paths, size_t count) {
    OutputName *names = calloc(count, sizeof *names),
               **sorted = calloc(count, sizeof(OutputName *));
    if (!names || !sorted) {
        free(names);
        free(sorted);
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        name_one(&names[i], paths[i]);
        sorted[i] = &names[i];
    }
    qsort(sorted, count, sizeof(OutputName *), by_name_and_place);
    for (size_t i = 1, first = 0; i < count; i++) {
        char *text = sorted[i]->text;
        if (strcmp(text, sorted[first]->text) != 0) {
            first = i;
            continue;
        }
        (void)snprintf(text + strlen(text), sizeof names->text - strlen(text), "~%zu",
                       i - first + 1);
        say("note: %s gets the name %s, since an earlier input has its own",
            paths[sorted[i] - names], text);
    }
    free(sorted);
    return names;
}
