/* The parts of the command that know nothing of its options. */
#pragma once

#include <cmsenv.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <sodium.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>
#include <unistd.h>

/* ---- Path ----
 * Paths, and the files that they name. */

#ifdef __APPLE__
#define st_atim st_atimespec
#define st_mtim st_mtimespec
#endif

/* Joins two strings. Returns 0 or ENAMETOOLONG. */
static inline int path_join(char out[PATH_MAX], const char *start, const char *end) {
    return snprintf(out, PATH_MAX, "%s%s", start, end) < PATH_MAX ? 0 : ENAMETOOLONG;
}

static inline bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static inline const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static inline bool same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* False for NULL and "-". */
static inline bool is_folder(const char *path) {
    struct stat status;
    return path && strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* ---- System ----
 * What only some systems offer. Each has a plainer way, or does nothing, on the others. */

/* Those that this process may run on. */
long count_cores(void);

/* Has this process sent a signal when its parent ends. */
void signal_when_orphaned(int number);

void widen_pipe(int file);

/* Starts the disk early, which shortens the sync at the end. It does nothing to a pipe. */
void start_writeback(int file);

/* Both ends are closed on exec. Returns 0, or -1 with errno. */
int make_pipe(int ends[2]);

/* Copies what a pipe holds now, and leaves it there. Returns 0 if that cannot be done. */
ssize_t peek_into_pipe(int file, void *data, size_t size);

/* Returns a descriptor through which nothing can be read or written, or -1. */
int open_placeholder(void);

/* Waits until the files in and below a folder are on the disk. Returns 0 or an errno value. */
int sync_file_system(const char *folder);

/* ---- descriptor.c ---- */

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

/* ---- bytes.c ---- */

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

/* ---- text.c ---- */

/* Adds text without its byte-order mark, and in UTF-8 if the mark is that of UTF-16. Leaves out
 * with no data if the text is not valid UTF-16. */
cmsenv_status text_decode(Bytes *out, const Bytes *text);

/* Reads a line with its end, and no further. */
cmsenv_status read_raw_line(Bytes *line, int file, const char *name);

bool looks_like_utf8(const Bytes *text);

/* Returns what may be amiss with a password that did not work, or NULL. */
const char *password_oddity(const Bytes *password);

/* Leaves out empty unless the password is UTF-8 that Latin-1 spells differently. */
cmsenv_status password_in_latin1(Bytes *out, const Bytes *password);

/* ---- say.c ---- */

/* Writes one line. A file's name may hold anything, so the text is escaped. */
__attribute__((format(printf, 1, 2))) void say(const char *format, ...);

/* A secret that is given in the wrong place would be repeated as the name of a file or as a bad
 * value. From this call on, say() hides what follows pass:, hex: and the like in these arguments.
 */
void hide_secrets_of(char *const *words);

/* Says something and yields a status. */
#define COMPLAIN(status, ...) (say(__VA_ARGS__), (status))

/* Says "cannot VERB NAME: reason" for an errno value, and returns CMSENV_SYSTEM. */
cmsenv_status complain_of_system(const char *verb, const char *name, int reason);

/* Passes on the handle's error, about a subject that may be NULL, or its notices. */
cmsenv_status relay(const cmsenv *env, cmsenv_status status, const char *subject);

/* Passes on the notices alone, each about a subject that may be NULL. */
void relay_notes(const cmsenv *env, const char *subject);

/* Whether the last call on a handle failed for the reason of this name. */
bool failed_for(const cmsenv *env, const char *reason);

/* Says an error of the library. The subject may be NULL. */
void say_error(const char *subject, const char *error);

/* Whether the handle's last call failed because its input has no envelope at all. */
bool holds_no_envelope(const cmsenv *env);

/* ---- progress.c ---- */

/* total is the size of the input, and may be unknown. */
void progress_start(uint64_t total);

/* The same for things with a name such as "files". Any process may count those that are done. */
void progress_start_counting(const atomic_size_t *done, size_t count, const char *name);
void progress_stop(void);

/* Time that is spent waiting for a person or another program is no work. The first begins such a
 * wait, and the second ends it and counts the bytes that it moved. */
void progress_pause(void);
void progress_resume(size_t read, size_t written);

/* Removes the line, so that other text can follow. */
void progress_clear(void);

/* ---- prompt.c ---- */

bool has_terminal(void);

/* The prompt names the file, unless that is NULL. With confirm, it asks twice. */
cmsenv_status prompt_password(Bytes *password, const char *file, const char *what, bool confirm);

/* ---- spelling.c ---- */

typedef struct {
    const char *typed;
    size_t size;
    const char *best; /* NULL while no name is close */
    size_t distance;
} Guess;

void guess_consider(Guess *guess, const char *name);

/* ---- writer_thread.c ---- */

enum { WRITER_SLOTS = 8, WRITER_SLOT_SIZE = 256 << 10 };

/* The caller zeroes it and sets the file. */
typedef struct {
    int file;
    int failure;
    size_t direct; /* bytes written before the thread started */
    unsigned char *slots;
    size_t sizes[WRITER_SLOTS];
    size_t filled, written; /* counts of slots */
    bool ending;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
} WriterThread;

int writer_thread_write(WriterThread *writer, const void *data, size_t size);

/* Waits for all to be written, and stops the thread. */
int writer_thread_finish(WriterThread *writer);

/* ---- input_file.c ---- */

typedef struct {
    cmsenv_reader reader;
    const char *name;
    int file;
    uint64_t size; /* it may be unknown */
    struct stat status;
    int failure; /* the errno of a read */
    bool is_terminal;
} InputFile;

/* A path of NULL or "-" is standard input. The input must not move afterwards. */
cmsenv_status input_file_open(InputFile *input, const char *path);

/* A zeroed input is allowed. */
void input_file_close(InputFile *input);

/* ---- output_file.c ---- */

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    cmsenv *env;
    const char *path; /* NULL for standard output */
    int input;        /* the descriptor that is read, or -1 */
    unsigned flags;   /* of cmsenv_output_open() */
    bool is_message;

    cmsenv_writer writer;
    cmsenv_output *file;
    bool is_temporary; /* nobody sees it before it is closed with success */
    bool is_terminal, refused;
    const struct stat *times; /* to give it; may be set before it is closed */
    WriterThread thread;
} OutputFile;

/* Begins the output that an option such as --detach names, and gives it to the library. Without a
 * path it does nothing, and output_end() does not either. */
cmsenv_status second_output_begin(OutputFile *output, cmsenv *env, const char *name,
                                  const char *path);

/* Writes all that is left, and syncs a file to the disk. Returns whether that went well. */
bool output_flush(OutputFile *output);

/* True for NULL, "-" and "/dev/stdout". */
bool names_standard_output(const char *path);

/* The output must not move afterwards. In a dry run, the writer leads to standard output. */
cmsenv_status output_begin(OutputFile *output);

/* Keeps the output if told to. A new file's path may have changed since it was opened. Returns, and
 * says, what went wrong with it alone. */
cmsenv_status output_end(OutputFile *output, bool keep);

cmsenv_status refuse_terminal(void);

/* ---- password_file.c ---- */

typedef struct {
    const char *option, *name;
    int file;
    bool is_new;    /* a message is to be written for it */
    bool is_named;  /* a file, and not a descriptor from which others may read on */
    bool is_shared; /* another option reads on from this stream */
} PasswordFile;

/* The password is the first line. For a new one, a file is refused whose first line is no secret or
 * only a piece of one: a key, a certificate, or binary data. */
cmsenv_status password_file_read(Bytes *password, const PasswordFile *source);

/* ---- certificate_file.c ---- */

bool holds_only_certificates(const char *path);

/* Whether a regular file could give --to a recipient, if need be with a passphrase. */
bool holds_certificate(const char *path);

/* ---- workers.c ---- */

/* Starts up to so many. Each calls work, and then ends. A signal that ends this process ends them
 * first. */
void workers_start(size_t count, void (*work)(void *context), void *context);
void workers_wait(void);

/* Ends this process at once if it is a worker whose run has been killed. */
void end_if_orphaned(void);
