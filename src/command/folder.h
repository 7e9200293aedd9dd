/* Writes many small files into a folder, in place of those that an earlier run wrote there, and of
 * no others. The folder's manifest.json says which those are. The new files wait in a hidden folder
 * until all are there, so a failure or refusal changes nothing. */
#pragma once

#include <cmsenv.h>
#include <limits.h>
#include <stdbool.h>

/* Names of files, sorted before they are looked up. */
typedef struct {
    char **names;
    size_t count, capacity;
} Names;

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    const char *path;
    const char
        *list; /* the key of the manifest's list, which tells one subcommand's from another's */

    cmsenv_status status; /* of the last file; what went wrong has been said */
    Names earlier, written;
    char staging[PATH_MAX]; /* empty until the first file comes */
    bool is_new;
} Folder;

/* Reads the manifest of an earlier run. Refuses if that would replace an open file, which may be
 * -1. */
cmsenv_status folder_open(Folder *folder, int input);

/* Has the form of the library's callbacks, with a Folder as its context. */
int save_in_folder(void *folder, const char *name, const void *data, size_t size);

/* Puts the files in place if told to. Call it after folder_open(), whatever that returned. */
cmsenv_status folder_close(Folder *folder, bool keep);

/* Writes one file in a folder that is ours alone. */
cmsenv_status write_scratch_file(const char *folder, const char *name, const void *data,
                                 size_t size);
