/* Reads and writes file descriptors. An interrupted call is repeated, and a descriptor in
 * non-blocking mode is waited for. */
#pragma once

#include <cmsenv.h>
#include <stddef.h>
#include <sys/types.h>

/* Like read(): returns a count, 0 at the end, or -1 with errno set. */
ssize_t read_some(int file, void *data, size_t size);

/* Returns 0 or an errno value. */
int write_all(int file, const void *data, size_t size);

/* Stands in for dprintf(). Returns 0 or an errno value. */
__attribute__((format(printf, 2, 3))) int print_to(int file, const char *format, ...);

/* Takes anything, and keeps nothing. */
extern const cmsenv_writer dropping_writer;

/* Gives text to a writer whose result does not matter. */
void tell(const cmsenv_writer *out, const char *text);
