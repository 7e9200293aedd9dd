/* Reads the streams of a compound file ([MS-CFB]), which is what Outlook's .msg files are. Such a
 * file is a small file system: each stream is a chain of sectors, in any order. */
#pragma once

#include "base/spool.h"

typedef struct {
    bool (*begin)(void *context);
    Sink bytes; /* its context serves all three */
    bool (*end)(void *context);
} StreamVisitor;

/* Gives each stream in turn to the visitor. The work is linear in the file's size, since a file
 * whose chains loop or overlap is refused. */
MUST_USE bool compound_file_walk(Spool *file, const StreamVisitor *visitor, Error *error);
