/* Functions that not every C library has, or that differ between them. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <time.h>

/* As memmem(). */
const uint8_t *find_bytes(const uint8_t *data, size_t size, const void *wanted, size_t wanted_size);

/* As strsep(), for one separator. */
char *split_text(char **rest, char separator);

/* As gmtime_r(). */
struct tm utc_of(time_t time);

typedef struct {
    char text[100];
} ErrnoText;

ErrnoText describe_errno(int number);
