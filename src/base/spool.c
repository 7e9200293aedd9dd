#include "base/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MEMORY_LIMIT = 8 * STREAM_CHUNK, BATCH_SIZE = 4 * STREAM_CHUNK };

/* /tmp is often held in memory, and /var/tmp is not. */
static const char *folder(void) {
    const char *chosen = getenv("TMPDIR");
    if (chosen && *chosen)
        return chosen;
    return access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

static bool fail_file(Error *error) {
    char reason[100];
    return FAIL(error, CMSENV_SYSTEM,
                "cannot hold the ciphertext in %s until it is verified: %s; TMPDIR names another "
                "folder",
                folder(), strerror_r(errno, reason, sizeof reason));
}

static bool create_file(Spool *spool, Error *error) {
    spool->file = open(folder(), O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
    if (spool->file < 0) {
        char path[PATH_MAX];
        (void)snprintf(path, sizeof path, "%s/cmsenv-XXXXXX", folder());
        spool->file = mkostemp(path, O_CLOEXEC);
        if (spool->file < 0)
            return fail_file(error);
        (void)unlink(path);
    }
    spool->has_file = true;
    return true;
}

/* Returns 0, or an errno. */
static int write_all(int file, Span bytes) {
    while (bytes.size) {
        ssize_t count = write(file, bytes.data, bytes.size);
        if (count < 0 && errno != EINTR)
            return errno;
        span_take(&bytes, count < 0 ? 0 : (size_t)count);
    }
    return 0;
}

static void *write_batch(void *context) {
    Spool *spool = context;
    spool->failure = write_all(spool->file, buffer_span(&spool->writing));
    return NULL;
}

static bool finish_writing(Spool *spool, Error *error) {
    worker_wait(&spool->worker);
    errno = spool->failure;
    return !spool->failure || fail_file(error);
}

/* Moves what is pending to the file. */
static bool write_pending(Spool *spool, Error *error) {
    if (!finish_writing(spool, error))
        return false;
    Buffer emptied = spool->writing;
    spool->writing = spool->pending;
    spool->pending = emptied;
    buffer_truncate(&spool->pending, 0);
    spool->file_size += spool->writing.size;
    if (spool->may_use_thread) {
        worker_start(&spool->worker, write_batch, spool);
        return true;
    }
    write_batch(spool);
    return finish_writing(spool, error);
}

static bool add(void *context, Span bytes, Error *error) {
    Spool *spool = context;
    bool ok = true;
    while (ok && bytes.size) {
        size_t room = spool->has_file ? BATCH_SIZE : MEMORY_LIMIT;
        if (spool->pending.size == room)
            ok = (spool->has_file || create_file(spool, error)) && write_pending(spool, error);
        else
            buffer_add(&spool->pending, span_take(&bytes, room - spool->pending.size));
        ok = ok && buffer_check(&spool->pending, error);
    }
    return ok;
}

Sink spool_sink(Spool *spool) {
    return (Sink){add, spool};
}

typedef struct {
    const Spool *spool;
    uint64_t offset, freed;
} Replay;

/* Freeing the file as it goes lets the output take its room, and leaves no wait at the end. */
static ptrdiff_t read_file(void *context, void *data, size_t size) {
    enum { FREED_AT_ONCE = 2 << 20 };
    Replay *replay = context;
    int file = replay->spool->file;
    ssize_t count = TEMP_FAILURE_RETRY(pread(file, data, size, (off_t)replay->offset));
    replay->offset += count > 0 ? (size_t)count : 0;
    if (replay->spool->is_last_replay && replay->offset - replay->freed >= FREED_AT_ONCE) {
        (void)fallocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)replay->freed,
                        FREED_AT_ONCE);
        replay->freed += FREED_AT_ONCE;
    }
    return count;
}

bool spool_replay(Spool *spool, Sink sink, Error *error) {
    Replay replay = {spool};
    return finish_writing(spool, error) &&
           (!spool->has_file || sink_fill(sink, &(cmsenv_reader){read_file, &replay}, error)) &&
           sink_write(sink, buffer_span(&spool->pending), error);
}

bool spool_read(const Spool *spool, Output out, uint64_t offset, Error *error) {
    while (out.size && offset < spool->file_size) {
        ssize_t count = TEMP_FAILURE_RETRY(pread(spool->file, out.data, out.size, (off_t)offset));
        if (count <= 0)
            return fail_file(error);
        out = (Output){out.data + count, out.size - (size_t)count};
        offset += (size_t)count;
    }
    span_copy(
        out.data,
        span_first(span_after(buffer_span(&spool->pending), offset - spool->file_size), out.size));
    return true;
}

void spool_free(Spool *spool) {
    worker_wait(&spool->worker);
    buffer_free(&spool->writing);
    if (spool->has_file)
        (void)close(spool->file);
    buffer_free(&spool->pending);
    *spool = (Spool){0};
}
