/* Holds ciphertext until it may be used: in memory while it is small, then in an unnamed file. */
#pragma once

#include "base/parallel.h"
#include "base/sink.h"
#include "platform/scratch_file.h"

/* A zeroed Spool is empty. */
typedef struct {
    bool may_use_thread; /* to write the file; spool_read() is then not allowed */
    bool is_last_replay; /* so the file may shrink as it is read */
    bool stays_in_memory;

    Buffer pending; /* follows what is in the file */
    bool has_file;
    ScratchFile file;
    uint64_t file_size;
    Worker worker;
    Buffer batch; /* on its way to or from the file; the worker's, as is the next */
    int failure;  /* an errno */
} Spool;

Sink spool_sink(Spool *spool);

/* Sends all that was spooled to a sink. */
MUST_USE bool spool_replay(Spool *spool, Sink sink, Error *error);

/* Sends the next chunk from an offset, which starts at 0 and is moved on. */
MUST_USE bool spool_replay_part(Spool *spool, uint64_t *offset, Sink sink, Error *error);

static inline uint64_t spool_size(const Spool *spool) {
    return spool->file_size + spool->pending.size;
}

/* Fills out from an offset. The spool must have those bytes. */
MUST_USE bool spool_read(const Spool *spool, Output out, uint64_t offset, Error *error);

void spool_free(Spool *spool);
