/* Small files and secrets in memory, wiped when freed. */
#pragma once

#include <cmsenv.h>
#include <sodium.h>
#include <stdbool.h>
#include <sys/types.h>

/* A signed mail, which gives a certificate, may have attachments. */
enum { MOST_BYTES = 64 << 20 };

/* Zeroed, it is empty. Once it holds data, a zero byte follows it. */
typedef struct {
    unsigned char *data;
    size_t size, capacity;
} Bytes;

/* Turns hex into its bytes, in place. White space, colons, commas, dashes and 0x may stand between
 * those. If it returns false, the text is spoilt. */
bool decode_hex(Bytes *text);

/* Reads from a source of secrets, whose waiting is no work to show progress for. */
ssize_t read_patiently(int file, void *data, size_t size);

/* Each function that returns a status has said what went wrong. */
cmsenv_status bytes_add(Bytes *bytes, const void *data, size_t size);
__attribute__((format(printf, 2, 3))) cmsenv_status bytes_print(Bytes *bytes, const char *format,
                                                                ...); /* up to 1 KiB */
cmsenv_status bytes_read_all(Bytes *bytes, int file, const char *name);
cmsenv_status bytes_read_file(Bytes *bytes, const char *path);

void bytes_free(Bytes *bytes);
