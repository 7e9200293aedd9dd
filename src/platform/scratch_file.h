/* A file with no name, which goes away when it is closed. On a system that has no files, it is held
 * in memory. Each function that returns an int gives 0 or an errno. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef union {
    int descriptor;
    void *handle;
} ScratchFile;

/* Where such files are made. */
const char *scratch_folder(void);

int scratch_create(ScratchFile *file);

/* The offset is always the size so far. */
int scratch_write(ScratchFile file, uint64_t offset, const uint8_t *data, size_t size);
int scratch_read(ScratchFile file, uint64_t offset, uint8_t *data, size_t size);

/* Says that some bytes will not be read again, so that their room may be freed. */
void scratch_discard(ScratchFile file, uint64_t offset, size_t size);

void scratch_close(ScratchFile file);
