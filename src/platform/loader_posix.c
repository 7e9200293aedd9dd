/* Loads libraries with dlopen(). */
#include "platform/platform.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* The loader reports only the last place that it tried, so "no such file" counts only if files can
 * be opened at all. Other words, such as those for a file of the wrong kind, count as a failure. */
static bool says_absent(const char *message) {
    int probe = open("/", O_RDONLY | O_CLOEXEC);
    if (probe < 0 && (errno == EMFILE || errno == ENFILE || errno == ENOMEM))
        return false;
    if (probe >= 0)
        (void)close(probe);
    return message && (strstr(message, strerror(ENOENT)) || strstr(message, "no such file") ||
                       strstr(message, "not found") || strstr(message, "not supported"));
}

/* The names are those of Linux. Elsewhere they differ, and macOS looks for a bare one in the
 * current folder too, where a sender may have put a library beside a message. */
#ifdef __linux__
enum { MAY_LOAD_BY_NAME = true };
#else
enum { MAY_LOAD_BY_NAME = false };
#endif

void *loader_open(const char *file, bool *is_absent) {
    void *library = MAY_LOAD_BY_NAME ? dlopen(file, RTLD_LAZY | RTLD_LOCAL) : NULL;
    *is_absent = !library && (!MAY_LOAD_BY_NAME || says_absent(dlerror()));
    return library;
}

typedef union {
    void *address;
    AnyFunction *function;
} Symbol;

AnyFunction *loader_find(void *library, const char *name) {
    return (Symbol){.address = dlsym(library, name)}.function;
}

/* This fails for the main program, which is never unloaded. */
void loader_keep_self(void) {
    Dl_info self;
    if (dladdr((Symbol){.function = loader_keep_self}.address, &self) &&
        !dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE))
        (void)dlerror();
}
