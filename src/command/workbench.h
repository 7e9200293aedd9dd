/* The parts of the implementers' subcommands. */
#pragma once

#include "support.h"

/* ---- folder.c ---- */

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

/* ---- child.c ---- */

/* Zeroed, there is none. */
typedef struct {
    pid_t id;
    int input, output, errors; /* our ends of its standard streams, or -1 */
} Child;

/* Its standard input is a file or, for NULL, a pipe. Returns 0 or an errno value. */
int child_start(Child *child, char *const *words, const char *input);

typedef struct {
    const char *line; /* is sent, and one line awaited; for NULL, the child's end is awaited */
    const cmsenv_writer *output, *errors;
    uint64_t seconds;
} Exchange;

/* To end where a line is awaited counts as a crash. If a signal would end this process meanwhile,
 * it is stored, and the result is CMSENV_CANNOT_RUN. */
cmsenv_ending child_watch(Child *child, const Exchange *exchange, int *signal_number);

/* Kills it, with all that it started. */
void child_stop(Child *child);

/* Holds such signals back between runs, or lets them through again. */
void child_hold_signals(int how);

/* ---- graded.c ---- */

/* Those before PASSWORD stand for files. */
typedef enum {
    MESSAGE,
    CONTENT,
    KEY,
    PLAINTEXT,
    RECIPIENT,
    CERT,
    OUTPUT,
    PASSWORD,
    KEK,
    KEK_ID,
    CEK,
    PLACEHOLDER_COUNT,
    FILE_COUNT = PASSWORD
} Placeholder;

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    char **words;
    bool is_writer, is_batch;
    uint64_t seconds;

    cmsenv_status status; /* of a run that ended the grading; what went wrong has been said */
    int signal_number;    /* that ended it */
    size_t word_count;
    bool takes[PLACEHOLDER_COUNT];
    char folder[PATH_MAX]; /* for the files of one case */
    Child child;
    bool has_answered;
    unsigned silent_ends; /* before any answer */
} Graded;

cmsenv_status graded_prepare(Graded *graded);
cmsenv_ending graded_run(Graded *graded, const cmsenv_case *each, const cmsenv_writer *out);
void graded_finish(Graded *graded);

typedef struct {
    const void *data; /* NULL if the case has no such file */
    size_t size;
} CaseFile;

/* For a placeholder before OUTPUT. */
CaseFile file_of_case(const cmsenv_case *each, Placeholder placeholder);

/* Makes a folder of our own in $TMPDIR, whose name starts so. */
cmsenv_status make_private_folder(char folder[PATH_MAX], const char *start);

/* ---- kept_cases.c ---- */

typedef struct {
    Folder folder; /* with no path, a new one in $TMPDIR is made for the first case */
    uint64_t seed;
    char made[PATH_MAX];
    Bytes manifest;
    size_t count;
} KeptCases;

/* Each has said what went wrong. */
cmsenv_status kept_cases_open(KeptCases *kept, const char *path, uint64_t seed);
cmsenv_status kept_cases_add(KeptCases *kept, const cmsenv_case *each);

/* Puts them in place, if the grading came to its end. */
cmsenv_status kept_cases_close(KeptCases *kept, bool is_complete);
