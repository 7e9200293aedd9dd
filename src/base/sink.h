/* Where bytes go. A filter takes its input as a Sink, and writes its output to another. */
#pragma once

#include "base/buffer.h"

/* Large enough to make system calls cheap, and small enough to stay in a processor's cache. Fuzzing
 * makes it tiny, so that small inputs cross its edges. */
#ifdef CMSENV_SMALL_CHUNKS
enum { STREAM_CHUNK = 256 };
#else
enum { STREAM_CHUNK = 256 << 10 };
#endif

/* A zeroed Sink discards what it is given. */
typedef struct {
    bool (*write)(void *context, Span bytes, Error *error);
    void *context;
} Sink;

Sink sink_of_buffer(Buffer *buffer);
Sink sink_of_writer(const cmsenv_writer *writer);

MUST_USE static inline bool sink_write(Sink sink, Span bytes, Error *error) {
    return !sink.write || bytes.size == 0 || sink.write(sink.context, bytes, error);
}

/* Writes a buffer, or reports its failure, and empties it. */
MUST_USE bool sink_flush(Sink sink, Buffer *buffer, Error *error);

/* Writes all that a reader gives. */
MUST_USE bool sink_fill(Sink sink, const cmsenv_reader *reader, Error *error);
