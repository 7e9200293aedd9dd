/* Saves many small files in a folder, which is made when the first comes. */
#pragma once

#include <cmsenv.h>

typedef struct {
    const char *path;
    cmsenv_status status; /* of the last file; what went wrong has been said */
} Folder;

/* Has the form of the library's callbacks, with a Folder as its context. */
int save_in_folder(void *folder, const char *name, const void *data, size_t size);
