/* Gathers the notes on many files, so that each is said once. Processes may share it. */
#include "many_files.h"

/* FNV-1a. It is never 0, which marks a free place. */
static uint64_t hash_of(const char *text, size_t size) {
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ (unsigned char)text[i]) * 0x100000001b3U;
    return hash ? hash : 1;
}

/* A place is claimed without a lock, which a process that is killed could leave taken. */
static bool post(NoteBoard *board, const char *text, size_t size, size_t file) {
    uint64_t hash = hash_of(text, size);
    for (size_t i = 0; size < LONGEST_NOTE && i < MOST_NOTES; i++) {
        uint64_t there = 0;
        if (atomic_compare_exchange_strong(&board->notes[i].hash, &there, hash)) {
            memcpy(board->notes[i].text, text, size);
            board->notes[i].file = file;
        } else if (there != hash) {
            continue;
        }
        atomic_fetch_add(&board->notes[i].count, 1);
        return true;
    }
    return false;
}

void note_board_add(NoteBoard *board, const char *lines, const FileList *list, size_t file) {
    for (size_t size; lines && (size = strcspn(lines, "\n")); lines += size + (lines[size] != '\0'))
        if (!post(board, lines, size, file))
            say("note: %s: %.*s", name_to_show(&list->files[file]), (int)size, lines);
}

void note_board_say(const NoteBoard *board, const FileList *list) {
    for (size_t i = 0; i < MOST_NOTES && board->notes[i].count; i++) {
        const char *name = name_to_show(&list->files[board->notes[i].file]);
        size_t count = board->notes[i].count;
        if (count == 1)
            say("note: %s: %s", name, board->notes[i].text);
        else
            say("note: %zu files, such as %s: %s", count, name, board->notes[i].text);
    }
}
