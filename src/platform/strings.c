/* Functions that not every C library has, or that differ between them. */
#include "platform/platform.h"

#include "built_with.h"

#include <stdio.h>
#include <string.h>
#ifdef _WIN32
#include <shlwapi.h>
#else
#include <fnmatch.h>
#endif

#ifndef prefer_large_pages
#include <sys/mman.h>

/* Faults on small pages cost more than a cipher does. From this size on, glibc maps a block by
 * itself, so that the advice ends with it. */
void prefer_large_pages(void *memory, size_t size) {
    const size_t page = 2 << 20, skipped = -(uintptr_t)memory % page;
    if (size >= 32 << 20)
        (void)madvise((char *)memory + skipped, (size - skipped) / page * page, MADV_HUGEPAGE);
}
#endif

bool fits_pattern(const char *pattern, const char *text) {
#ifdef _WIN32
    return PathMatchSpecA(text, pattern);
#else
    return BY_SIZE(fnmatch(pattern, text, 0), strcmp(pattern, text)) == 0;
#endif
}

const uint8_t *find_bytes(const uint8_t *data, size_t size, const void *wanted,
                          size_t wanted_size) {
#ifdef HAVE_MEMMEM
    return memmem(data, size, wanted, wanted_size);
#else
    for (size_t at = 0; at + wanted_size <= size; at++)
        if (memcmp(data + at, wanted, wanted_size) == 0)
            return data + at;
    return NULL;
#endif
}

char *split_text(char **rest, char separator) {
    char *start = *rest, *end = start ? strchr(start, separator) : NULL;
    if (end)
        *end++ = 0;
    *rest = end;
    return start;
}

struct tm utc_of(time_t time) {
    struct tm parts = {0};
#ifdef HAVE_GMTIME_R
    (void)gmtime_r(&time, &parts);
#else
    (void)gmtime_s(&parts, &time);
#endif
    return parts;
}

ErrnoText describe_errno(int number) {
    ErrnoText result = {""};
#if defined(HAVE_GNU_STRERROR_R)
    char room[sizeof result.text];
    (void)snprintf(result.text, sizeof result.text, "%s", strerror_r(number, room, sizeof room));
#elif defined(HAVE_STRERROR_R)
    (void)strerror_r(number, result.text, sizeof result.text);
#else
    (void)strerror_s(result.text, sizeof result.text, number);
#endif
    return result;
}
