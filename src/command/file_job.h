/* Does a command's work on one file among many. */
#pragma once

#include "configure.h"
#include "input_file.h"
#include "maildir.h"
#include "note_board.h"
#include "output_file.h"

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
