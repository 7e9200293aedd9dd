/* What the library needs of the system. A build takes one file for each part. */
#pragma once

#include "built_with.h"
#include "cmsenv.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

/* The first for the full library, and the second for a device. src/small.txt lists the files that
 * such a build leaves out. */
#ifdef CMSENV_SMALL
#define BY_SIZE(full, small) small
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wunused-variable"
#pragma GCC diagnostic ignored "-Wunused-function"
#else
#define BY_SIZE(full, small) full
#endif

/* ---- strings.c ---- */

/* As memmem(). */
const uint8_t *find_bytes(const uint8_t *data, size_t size, const void *wanted, size_t wanted_size);

/* As strsep(), for one separator. */
char *split_text(char **rest, char separator);

/* As fnmatch(). Windows knows only * and ?. */
bool fits_pattern(const char *pattern, const char *text);

/* As gmtime_r(). */
struct tm utc_of(time_t time);

typedef struct {
    char text[100];
} ErrnoText;

ErrnoText describe_errno(int number);

/* ---- Threads ----
 * Threads and locks. On a system that has none, no thread starts and the locks do nothing. */

#ifdef HAVE_PTHREADS
#include <pthread.h>
typedef pthread_t Thread;
typedef pthread_mutex_t Lock;
typedef pthread_once_t Once;
#define LOCK_INITIALIZER PTHREAD_MUTEX_INITIALIZER
#define ONCE_INITIALIZER PTHREAD_ONCE_INIT
#else
typedef bool Thread, Lock, Once;
#define LOCK_INITIALIZER false
#define ONCE_INITIALIZER false
#endif

/* Returns whether the thread has started. It gets none of the program's signals. */
bool thread_start(Thread *thread, void *(*work)(void *item), void *item);
void thread_join(Thread thread);

void lock_take(Lock *lock);
void lock_release(Lock *lock);

void run_once(Once *once, void (*work)(void));

/* ---- Loader ----
 * Loads shared libraries. On a system that cannot, every library is absent. */

typedef void AnyFunction(void);

/* Returns a handle that stays valid, or NULL. In that case is_absent says whether the library is
 * not installed, or else could not be loaded this time. */
void *loader_open(const char *file, bool *is_absent);

/* Returns NULL if the library has no such function. */
AnyFunction *loader_find(void *library, const char *name);

/* Keeps the file that holds cmsenv from being unloaded. */
void loader_keep_self(void);

/* ---- Scratch file ----
 * A file with no name, which goes away when it is closed. On a system that has no files, it is held
 * in memory. Each function that returns an int gives 0 or an errno. */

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

void scratch_close(ScratchFile file);

/* ---- Hints ----
 * Only Linux takes these. The first says that some bytes will not be read again, so that their room
 * may be freed. The second says that a block of memory will be filled. */

#if defined(__linux__) && !defined(CMSENV_SMALL)
void scratch_discard(ScratchFile file, uint64_t offset, size_t size);
void prefer_large_pages(void *memory, size_t size);
#else
#define scratch_discard(...) (void)0
#define prefer_large_pages(...) (void)0
#endif

/* ---- Output file ----
 * A file that gets its name only once it is whole. Until then it has none, so that no failure or
 * kill leaves a part of it behind. Functions return 0, an errno value or a refusal. */

enum {
    REFUSED_AS_TAKEN = -1,      /* a new file's name is */
    REFUSED_FOR_TERMINAL = -2,  /* what is typed replaces nothing */
    REFUSED_AS_STREAM = -3,     /* it is a descriptor for the input's file */
    REFUSED_AS_MAIL_STORE = -4, /* it is an mbox, or in a Maildir */
    REFUSED_FOR_LINKS = -5,
    REFUSED_FOR_LOCK = -6,
    REFUSED_FOR_CHANGE = -7, /* of the input, since the output was opened */
};

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    const char *path;
    int input; /* a descriptor, or -1 */
    bool is_private, is_new, is_dry_run;

    cmsenv_output shown;
    bool replaces_data, replaces_input;
    struct OutputPlace *place;
} OutputFile;

/* The caller frees the file, even on failure. */
int output_file_open(OutputFile *file);

/* name, unless it is NULL, takes the place of a new file's path. A copy stands in for its input. */
int output_file_commit(OutputFile *file, const char *name, bool is_copy);
void output_file_free(OutputFile *file);

/* ---- Host ----
 * The host of a WebAssembly module does some cryptography many times as fast. src/js/host_*.js have
 * the functions, whose arguments are Spans. The result is negative if the host did not do the work.
 */

#ifdef CMSENV_JAVASCRIPT

__attribute__((import_module("host"), import_name("run"))) int
host_run(const char *name, void *out, size_t size, const void *arguments, size_t count);

#else

#define host_run(name, out, size, arguments, count) ((void)(out), (void)(arguments), -1)

#endif
