/* Where bytes come from and go to. */
#pragma once

#include "base/buffer.h"

/* Large enough to make system calls cheap, and small enough to stay in a processor's cache. Fuzzing
 * makes it tiny, so that small inputs cross its edges. */
#ifdef CMSENV_SMALL_CHUNKS
enum { STREAM_CHUNK = 256 };
#else
enum { STREAM_CHUNK = 256 << 10 };
#endif

/* Stores up to capacity bytes and their number, which is 0 only at the end. */
typedef bool SourceFill(void *context, uint8_t *out, size_t capacity, size_t *size, Error *error);

typedef struct {
    Span window;     /* bytes that were read and not yet skipped */
    bool ended;      /* nothing follows the window */
    uint64_t needed; /* how much more the consumer knows it will take; a hint for fill */
    SourceFill *fill;
    void *context;
    uint8_t *storage;
    size_t storage_used;
} Source;

Source source_of_span(Span bytes);
Source source_of_fill(SourceFill *fill, void *context);
Source source_of_reader(const cmsenv_reader *reader);
void source_free(Source *source);

MUST_USE bool source_refill(Source *source, size_t wanted, Error *error);

/* Makes the window at least wanted bytes long, unless the input ends first. */
MUST_USE static inline bool source_peek(Source *source, size_t wanted, Error *error) {
    return source->window.size >= wanted || source_refill(source, wanted, error);
}

/* Moves up to size bytes out of the window. They last until the next peek. */
static inline Span source_take(Source *source, uint64_t size) {
    return span_take(&source->window, size);
}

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

/* Sends the rest of a source to a sink. */
MUST_USE bool source_drain(Source *source, Sink sink, Error *error);
