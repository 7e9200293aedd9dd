/* For the npm package, whose script keeps the files. A failure there ends the whole call. */
#include "platform/platform.h"

#define IMPORT(name) __attribute__((import_module("host"), import_name(#name))) name

/* An offset may not fit 32 bits, and a double is what JavaScript counts in. */
int IMPORT(create_file)(void);
void IMPORT(append_to_file)(int file, const uint8_t *data, size_t size);
void IMPORT(read_from_file)(int file, double offset, uint8_t *data, size_t size);
void IMPORT(close_file)(int file);

const char *scratch_folder(void) {
    return "a temporary file";
}

int scratch_create(ScratchFile *file) {
    file->descriptor = create_file();
    return 0;
}

int scratch_write(ScratchFile file, uint64_t offset, const uint8_t *data, size_t size) {
    (void)offset;
    append_to_file(file.descriptor, data, size);
    return 0;
}

int scratch_read(ScratchFile file, uint64_t offset, uint8_t *data, size_t size) {
    read_from_file(file.descriptor, (double)offset, data, size);
    return 0;
}

void scratch_close(ScratchFile file) {
    close_file(file.descriptor);
}
