/* Holds ciphertext until it may be used: in memory while it is small, then in an unnamed file. */
#include "base/base.h"

/* So much waits in memory, and then goes to the file at once. */
enum { BATCH_SIZE = BY_SIZE(8 * STREAM_CHUNK, 32 << 10) };

static bool check_file(int failure, Error *error) {
    return !failure ||
           FAIL(error, CMSENV_SYSTEM,
                "cannot hold the ciphertext in %s until it is verified: %s; TMPDIR names another "
                "folder",
                scratch_folder(), describe_errno(failure).text);
}

static bool create_file(Spool *spool, Error *error) {
    spool->has_file =
        BY_SIZE(check_file(scratch_create(&spool->file), error),
                FAIL(error, CMSENV_LIMIT, "over %d bytes would wait to be verified", BATCH_SIZE));
    return spool->has_file;
}

static void *write_batch(void *context) {
    Spool *spool = context;
    Span batch = buffer_span(&spool->batch);
    spool->failure =
        scratch_write(spool->file, spool->file_size - batch.size, batch.data, batch.size);
    return NULL;
}

static bool finish_writing(Spool *spool, Error *error) {
    worker_wait(&spool->worker);
    return check_file(spool->failure, error);
}

/* Moves what is pending to the file. */
static bool write_pending(Spool *spool, Error *error) {
    if (!finish_writing(spool, error))
        return false;
    Buffer emptied = spool->batch;
    spool->batch = spool->pending;
    spool->pending = emptied;
    buffer_truncate(&spool->pending, 0);
    buffer_reserve(&spool->pending, BATCH_SIZE);
    spool->file_size += spool->batch.size;
    if (spool->may_use_thread) {
        worker_start(&spool->worker, write_batch, spool);
        return true;
    }
    write_batch(spool);
    return finish_writing(spool, error);
}

static bool add(void *context, Span bytes, Error *error) {
    Spool *spool = context;
    size_t room = spool->stays_in_memory ? SIZE_MAX : BATCH_SIZE;
    bool ok = true;
    while (ok && bytes.size) {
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

bool spool_replay_part(Spool *spool, uint64_t *offset, Sink sink, Error *error) {
    size_t size = (size_t)smaller64(spool_size(spool) - *offset, STREAM_CHUNK);
    uint64_t start = *offset;
    *offset += size;
    if (!finish_writing(spool, error))
        return false;
    if (start >= spool->file_size)
        return sink_write(
            sink,
            span_first(span_after(buffer_span(&spool->pending), start - spool->file_size), size),
            error);
    if (!spool_read(spool, (Output){spool->batch.data, size}, start, error))
        return false;
    /* Freeing the file as it goes lets the output take its room, and leaves no wait at the end. */
    if (spool->is_last_replay && *offset % BATCH_SIZE == 0)
        scratch_discard(spool->file, *offset - BATCH_SIZE, BATCH_SIZE);
    return sink_write(sink, span_of(spool->batch.data, size), error);
}

bool spool_replay(Spool *spool, Sink sink, Error *error) {
    bool ok = true;
    for (uint64_t offset = 0; ok && offset < spool_size(spool);)
        ok = spool_replay_part(spool, &offset, sink, error);
    return ok;
}

bool spool_read(const Spool *spool, Output out, uint64_t offset, Error *error) {
    size_t filed =
        offset < spool->file_size ? (size_t)smaller64(out.size, spool->file_size - offset) : 0;
    if (filed < out.size)
        memcpy(out.data + filed, spool->pending.data + (offset + filed - spool->file_size),
               out.size - filed);
    return !filed || check_file(scratch_read(spool->file, offset, out.data, filed), error);
}

void spool_free(Spool *spool) {
    worker_wait(&spool->worker);
    buffer_free(&spool->batch);
    if (spool->has_file)
        scratch_close(spool->file);
    buffer_free(&spool->pending);
    *spool = (Spool){0};
}
