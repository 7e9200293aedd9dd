/* Shows on a terminal how far work has come, once it has taken a second. A thread draws the line,
 * so it also moves while a key is derived. Without a terminal, these do nothing. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* total is the size of the input, and may be unknown. */
void progress_start(uint64_t total);

/* The same for things with a name such as "files". Any process may count those that are done. */
void progress_start_counting(const atomic_size_t *done, size_t count, const char *name);
void progress_stop(void);

/* Time that is spent waiting for a person or another program is no work. The first begins such a
 * wait, and the second ends it and counts the bytes that it moved. */
void progress_pause(void);
void progress_resume(size_t read, size_t written);

/* Removes the line, so that other text can follow. */
void progress_clear(void);
