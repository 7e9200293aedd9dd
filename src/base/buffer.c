#include "base/base.h"

enum { FIRST_CAPACITY = 480 };

static bool grow(Buffer *buffer, size_t more) {
    if (more > PTRDIFF_MAX / 2 - buffer->size)
        return false;
    size_t needed = buffer->size + more + 1;
    size_t capacity = FIRST_CAPACITY + buffer->capacity + buffer->capacity / 2;
    if (capacity < needed)
        capacity = needed;
    uint8_t *data = memory_new(capacity);
    if (!data)
        return false;
    prefer_large_pages(data, capacity);
    span_copy(data, buffer_span(buffer));
    memory_free_used(buffer->data, buffer->size);
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

void buffer_reserve(Buffer *buffer, size_t size) {
    if (buffer_extend(buffer, size))
        buffer->data[buffer->size -= size] = 0;
}

uint8_t *buffer_extend(Buffer *buffer, size_t size) {
    if (buffer->failed || (size >= buffer->capacity - buffer->size && !grow(buffer, size))) {
        buffer->failed = true;
        return NULL;
    }
    uint8_t *added = buffer->data + buffer->size;
    buffer->size += size;
    buffer->data[buffer->size] = 0;
    return added;
}

void buffer_add(Buffer *buffer, Span bytes) {
    uint8_t *added = buffer_extend(buffer, bytes.size);
    if (added)
        span_copy(added, bytes);
}

void buffer_add_byte(Buffer *buffer, uint8_t byte) {
    buffer_add(buffer, span_of(&byte, 1));
}

void buffer_add_text(Buffer *buffer, const char *text) {
    buffer_add(buffer, span_of_text(text));
}

void buffer_add_hex(Buffer *buffer, Span bytes) {
    static const uint8_t digits[] = "0123456789abcdef";
    uint8_t *out = buffer_extend(buffer, 2 * bytes.size);
    for (size_t i = 0; out && i < bytes.size; i++) {
        out[2 * i] = digits[bytes.data[i] >> 4];
        out[2 * i + 1] = digits[bytes.data[i] & 15];
    }
}

void buffer_print(Buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char first_try[BY_SIZE(128, 1)];
    size_t size = (size_t)vsnprintf(first_try, sizeof first_try, format, arguments);
    va_end(arguments);
    char *out = (char *)buffer_extend(buffer, size);
    va_start(arguments, format);
    if (out && size < sizeof first_try)
        memcpy(out, first_try, size);
    else if (out)
        (void)vsnprintf(out, size + 1, format, arguments);
    va_end(arguments);
    wipe(first_try, sizeof first_try);
}

void buffer_truncate(Buffer *buffer, size_t size) {
    if (size >= buffer->size)
        return;
    wipe(buffer->data + size, buffer->size - size);
    buffer->size = size;
}

void buffer_free(Buffer *buffer) {
    if (buffer->data)
        memory_free_used(buffer->data, buffer->size);
    *buffer = (Buffer){0};
}
