/* Reads the streams of a compound file ([MS-CFB]), which is what Outlook's .msg files are. Such a
 * file is a small file system: each stream is a chain of sectors, in any order. */
#pragma once

#include "base/spool.h"

#define COMPOUND_FILE_MARK SPAN_LITERAL("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")

typedef struct {
    bool (*begin)(void *context);
    Sink bytes; /* its context serves all three */
    bool (*end)(void *context);
} StreamVisitor;

/* Gives each stream in turn to the visitor. The work is linear in the file's size, since a file
 * whose chains loop or overlap is refused. */
MUST_USE bool compound_file_walk(Spool *file, const StreamVisitor *visitor, Error *error);
