/* Where bytes go. A filter takes its input as a Sink, and writes its output to another. */
#include "base/base.h"

static bool write_to_buffer(void *context, Span bytes, Error *error) {
    buffer_add(context, bytes);
    return buffer_check(context, error);
}

Sink sink_of_buffer(Buffer *buffer) {
    return (Sink){write_to_buffer, buffer};
}

static bool write_to_writer(void *context, Span bytes, Error *error) {
    const cmsenv_writer *writer = context;
    return writer->write(writer->context, bytes.data, bytes.size) == 0 ||
           FAIL(error, CMSENV_SYSTEM, "cannot write the output");
}

Sink sink_of_writer(const cmsenv_writer *writer) {
    return (Sink){write_to_writer, (void *)writer};
}

bool sink_flush(Sink sink, Buffer *buffer, Error *error) {
    bool ok = buffer_check(buffer, error) && sink_write(sink, buffer_span(buffer), error);
    buffer_truncate(buffer, 0);
    return ok;
}

bool sink_fill(Sink sink, const cmsenv_reader *reader, Error *error) {
    uint8_t *chunk = memory_new(STREAM_CHUNK);
    size_t used = 0;
    bool ok = chunk || fail_memory(error);
    for (size_t size = 1; ok && size;) {
        size = (size_t)reader->read(reader->context, chunk, STREAM_CHUNK);
        used = size > used ? size : used;
        ok = size <= STREAM_CHUNK ? sink_write(sink, span_of(chunk, size), error)
                                  : FAIL(error, CMSENV_SYSTEM, "cannot read the input");
    }
    memory_free_used(chunk, used);
    return ok;
}
