/* What only some systems offer. Each has a plainer way, or does nothing, on the others. */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>
#include <sys/types.h>

/* Those that this process may run on. */
long count_cores(void);

/* Has this process sent a signal when its parent ends. */
void signal_when_orphaned(int number);

void widen_pipe(int file);

/* Starts the disk early, which shortens the sync at the end. It does nothing to a pipe. */
void start_writeback(int file);

/* Both ends are closed on exec. Returns 0, or -1 with errno. */
int make_pipe(int ends[2]);

/* Copies what a pipe holds now, and leaves it there. Returns 0 if that cannot be done. */
ssize_t peek_into_pipe(int file, void *data, size_t size);

/* Returns a descriptor through which nothing can be read or written, or -1. */
int open_placeholder(void);

/* Waits until the files in and below a folder are on the disk. Returns 0 or an errno value. */
int sync_file_system(const char *folder);
