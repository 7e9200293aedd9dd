/* For a system that has no files. */
#include "platform/platform.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Only ciphertext goes into such a file, so it is not wiped. */
typedef struct {
    uint8_t *data;
    size_t room;
} Contents;

const char *scratch_folder(void) {
    return "memory";
}

int scratch_create(ScratchFile *file) {
    file->handle = calloc(1, sizeof(Contents));
    return file->handle ? 0 : ENOMEM;
}

int scratch_write(ScratchFile file, uint64_t offset, const uint8_t *data, size_t size) {
    Contents *contents = file.handle;
    uint64_t end = offset + size, room = end + end / 4;
    if (end > contents->room) {
        uint8_t *larger = room <= SIZE_MAX ? realloc(contents->data, (size_t)room) : NULL;
        if (!larger)
            return ENOMEM;
        *contents = (Contents){larger, (size_t)room};
    }
    memcpy(contents->data + offset, data, size);
    return 0;
}

int scratch_read(ScratchFile file, uint64_t offset, uint8_t *data, size_t size) {
    memcpy(data, ((Contents *)file.handle)->data + offset, size);
    return 0;
}

void scratch_close(ScratchFile file) {
    free(((Contents *)file.handle)->data);
    free(file.handle);
}
