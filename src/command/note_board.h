/* Gathers the notes on many files, so that each is said once. Processes may share it. */
#pragma once

#include "file_list.h"

#include <stdatomic.h>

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
