#include "base/stream.h"

#include "base/memory.h"

Source source_of_span(Span bytes) {
    return (Source){.window = bytes, .ended = true};
}

Source source_of_fill(SourceFill *fill, void *context) {
    return (Source){.fill = fill, .context = context};
}

static bool fill_from_reader(void *context, uint8_t *out, size_t capacity, size_t *size,
                             Error *error) {
    const cmsenv_reader *reader = context;
    ptrdiff_t count = reader->read(reader->context, out, capacity);
    if (count < 0 || (size_t)count > capacity)
        return FAIL(error, CMSENV_SYSTEM, "cannot read the input");
    *size = (size_t)count;
    return true;
}

Source source_of_reader(const cmsenv_reader *reader) {
    return source_of_fill(fill_from_reader, (void *)reader);
}

void source_free(Source *source) {
    memory_free_used(source->storage, source->storage_used);
    *source = source_of_span(NO_SPAN);
}

bool source_refill(Source *source, size_t wanted, Error *error) {
    if (source->ended)
        return true;
    if (!source->storage)
        source->storage = memory_new(STREAM_CHUNK);
    if (!source->storage)
        return fail_memory(error);
    Span *window = &source->window;
    if (window->size)
        memmove(source->storage, window->data, window->size);
    window->data = source->storage;
    while (window->size < smaller(wanted, STREAM_CHUNK) && !source->ended) {
        size_t size = 0;
        if (!source->fill(source->context, source->storage + window->size,
                          STREAM_CHUNK - window->size, &size, error)) {
            source->storage_used = STREAM_CHUNK;
            return false;
        }
        source->ended = size == 0;
        window->size += size;
        if (window->size > source->storage_used)
            source->storage_used = window->size;
    }
    return true;
}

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

bool source_drain(Source *source, Sink sink, Error *error) {
    while (source_peek(source, 1, error)) {
        if (source->window.size == 0)
            return true;
        if (!sink_write(sink, source_take(source, SIZE_MAX), error))
            break;
    }
    return false;
}
