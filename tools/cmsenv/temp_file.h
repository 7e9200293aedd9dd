/* A file that gets its name only once it is whole. Until then it has none, so that no failure or
 * kill leaves a part of it behind. Functions return 0 or an errno value. */
#pragma once

#include "path.h"

typedef struct {
    int file;
    Destination destination;
    bool is_private;
    bool is_new;     /* it must replace nothing, and is not synced; the caller may set it */
    bool keeps_time; /* of the file that it replaces; the caller may set it */
} TempFile;

/* A private file is for its maker alone. Any other gets the access of the one that it replaces,
 * or else that of any new file in its folder. */
int temp_file_open(TempFile *temp, const Destination *destination, bool is_private);

/* Syncs the file and puts it in place. The caller closes it either way. */
int temp_file_publish(TempFile *temp);
