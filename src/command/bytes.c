/* Small files and secrets in memory, wiped when freed. */
#include "support.h"

cmsenv_status bytes_add(Bytes *bytes, const void *data, size_t size) {
    if (size > MOST_BYTES - bytes->size)
        return COMPLAIN(
            CMSENV_USAGE,
            "a key, certificate or password is larger than 64 MiB; is it the right file?");
    if (bytes->size + size >= bytes->capacity) {
        Bytes larger = {NULL, bytes->size, 2 * (bytes->size + size) + 64};
        larger.data = malloc(larger.capacity);
        if (!larger.data)
            return COMPLAIN(CMSENV_SYSTEM, "out of memory");
        if (bytes->size)
            memcpy(larger.data, bytes->data, bytes->size);
        bytes_free(bytes);
        *bytes = larger;
    }
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
    bytes->data[bytes->size] = 0;
    return CMSENV_OK;
}

cmsenv_status bytes_print(Bytes *bytes, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return bytes_add(bytes, text, strlen(text));
}

bool decode_hex(Bytes *text) {
    for (char *at = (char *)text->data; text->size && (at = strstr(at, "0x"));)
        memset(at, ' ', 2);
    /* libsodium would pass over zero bytes too. */
    return text->size && !memchr(text->data, 0, text->size) &&
           sodium_hex2bin(text->data, text->size, (const char *)text->data, text->size,
                          " \t\r\n:,-", &text->size, NULL) == 0 &&
           text->size;
}

ssize_t read_patiently(int file, void *data, size_t size) {
    progress_pause();
    ssize_t count = read_some(file, data, size);
    progress_resume(0, 0);
    return count;
}

cmsenv_status bytes_read_all(Bytes *bytes, int file, const char *name) {
    unsigned char piece[4096];
    cmsenv_status status = CMSENV_OK;
    for (ssize_t size = 1; !status && size;) {
        size = read_patiently(file, piece, sizeof piece);
        status = size < 0 ? complain_of_system("read", name, errno)
                          : bytes_add(bytes, piece, (size_t)size);
    }
    sodium_memzero(piece, sizeof piece);
    return status;
}

cmsenv_status bytes_read_file(Bytes *bytes, const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return complain_of_system("read", path, errno);
    cmsenv_status status = bytes_read_all(bytes, file, path);
    (void)close(file);
    return status;
}

void bytes_free(Bytes *bytes) {
    if (bytes->data)
        sodium_memzero(bytes->data, bytes->capacity);
    free(bytes->data);
    *bytes = (Bytes){0};
}
