/* The program that conform grades: started for each case with its placeholders filled in, or once
 * for a batch. */
#pragma once

#include "child.h"

#include <limits.h>
#include <stdbool.h>

/* The first five stand for files. */
typedef enum {
    MESSAGE,
    CONTENT,
    KEY,
    PLAINTEXT,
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
