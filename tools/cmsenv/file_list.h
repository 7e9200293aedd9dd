/* The inputs of a run: the files that were named, and those in the folders that were. */
#pragma once

#include "arguments.h"

#include <sys/stat.h>

typedef struct {
    char *path;
    unsigned short own_at; /* where the part of the path starts that an output's mirrors */
    bool was_found;        /* in a folder */
} ListedFile;

/* Zeroed, it is empty. */
typedef struct {
    ListedFile *files;
    size_t count, capacity;
    size_t passed_over; /* links, devices and the like */
    size_t unreadable;  /* folders */
    bool has_folder;
} FileList;

/* False for NULL and "-". */
bool is_folder(const char *path);

/* For scandir(): takes all but "." and "..". */
struct dirent;
int is_entry(const struct dirent *entry);

/* Whether the command works on many files, as opposed to one stream. */
bool is_batch(const Arguments *arguments);

/* Walks each folder in the order of its names' bytes, and follows no link within it. With a mirror,
 * it makes each inner folder there too, and does not go into the mirror itself. */
cmsenv_status file_list_gather(FileList *list, const Arguments *arguments, const char *mirror);
void file_list_free(FileList *list);

/* Makes a folder, and those above it. */
cmsenv_status make_folder(const char *folder);
