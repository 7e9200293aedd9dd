/* The parts of a run on many files. */
#pragma once

#include "command.h"

/* ---- maildir.c ---- */

/* Each takes a path that ends with a slash. The second says whether its name is cur or new. */
bool is_maildir(const char *folder);
bool is_named_for_mail(const char *folder);

/* Whether a file is one of a server's indexes, which describe the old mails. */
bool is_mail_index(const char *name);

/* The sizes that a mail's name states: in bytes, and as it is sent, with CRLF. */
typedef struct {
    uint64_t bytes, bare_line_ends;
    bool follows_cr;
} MailSize;

bool states_size(const char *path);
void mail_size_add(MailSize *size, const unsigned char *data, size_t count);

/* Puts the true sizes into a path, which must have room for 40 more bytes. */
void restate_size(char *path, const MailSize *size);

/* ---- file_list.c ---- */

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

/* ---- output_names.c ---- */

/* Returns a different path within the output folder for each file, or NULL without memory. A
 * plaintext's name loses an ending such as .p7m. */
char **name_outputs(const FileList *list, bool is_plaintext);
void free_names(char **names, size_t count);

/* ---- note_board.c ---- */

enum { MOST_NOTES = 200, LONGEST_NOTE = 500 };

/* Zeroed, it is empty. */
typedef struct {
    struct {
        _Atomic uint64_t hash;
        atomic_size_t count;
        size_t file; /* one that it holds for */
        char text[LONGEST_NOTE];
    } notes[MOST_NOTES];
} NoteBoard;

/* Takes a note a line, or NULL. One for which there is no room is said at once. */
void note_board_add(NoteBoard *board, const char *lines, const FileList *list, size_t file);
void note_board_say(const NoteBoard *board, const FileList *list);

static inline const char *name_to_show(const ListedFile *file) {
    return strcmp(file->path, "-") == 0 ? "standard input" : file->path;
}

/* ---- file_job.c ---- */

/* A file's result is one of these, or the status that it failed with. */
enum { FILE_DONE = CMSENV_OK, FILE_UNCHANGED = CMSENV_SYSTEM + 1, FILE_WITHOUT_ENVELOPE };

typedef struct {
    /* These hold for all files. */
    cmsenv *env;
    cmsenv *env_for_plaintexts; /* opens their files, while the other handle is at work */
    const Arguments *arguments;
    Credentials credentials;
    FileList list;
    const char *folder; /* for the outputs, or NULL */
    char **names;       /* of those */
    NoteBoard *notes;
    OutputFile report; /* stays open */
    bool has_reported, cannot_report;

    /* The file that is being read. */
    const ListedFile *file;
    InputFile in;
    OutputFile out;
    char path[2 * PATH_MAX];
    bool is_open, is_in_report, restates_size;
    MailSize size;
    cmsenv_status status; /* of its first output or envelope that failed */
    uint64_t envelopes, failed_envelopes;
} FileJob;

/* Returns the file's result, and has said what went wrong. */
int file_job_run(FileJob *job, size_t index);
