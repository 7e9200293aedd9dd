/* The inputs of a run: the files that were named, and those in the folders that were. */
#pragma once

#include "arguments.h"
#include "path.h"

typedef struct {
    char *path;
    unsigned short own_at; /* where the part of the path starts that an output's mirrors */
    bool was_found;        /* in a folder */
    bool is_mail;          /* of a Maildir */
    bool is_always_copied; /* to the mirror, even if it has no envelope */
} ListedFile;

/* A folder of a Maildir, with the time at which it last changed before it was listed. */
typedef struct MailFolder {
    struct MailFolder *next;
    struct timespec time;
    char path[];
} MailFolder;

/* Zeroed, it is empty. */
typedef struct {
    ListedFile *files;
    size_t count, capacity;
    size_t passed_over; /* links, devices and the like */
    size_t failures;    /* of folders and links */
    MailFolder *mail_folders;
    bool has_folder;
} FileList;

/* For scandir(): takes all but "." and "..". */
struct dirent;
int is_entry(const struct dirent *entry);

/* Whether the command works on many files, as opposed to one stream. */
bool is_batch(const Arguments *arguments);

/* Walks each folder in the order of its names' bytes, and follows no link within it. With a mirror,
 * it makes that and each inner folder there, and does not go into the mirror itself. */
cmsenv_status file_list_gather(FileList *list, const Arguments *arguments, const char *mirror);

/* Fails if a mail has come, gone or been renamed since then. */
cmsenv_status file_list_check_mail(const FileList *list);
void file_list_free(FileList *list);
