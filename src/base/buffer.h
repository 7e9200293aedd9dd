/* Growing bytes. A zeroed Buffer is empty. After a failed allocation it stays failed and ignores
 * additions, so a builder checks once, at the end. A zero byte always follows the contents. */
#pragma once

#include "base/error.h"

typedef struct {
    uint8_t *data;
    size_t size, capacity;
    bool failed;
} Buffer;

/* Adds size uninitialised bytes and returns them, or NULL. */
uint8_t *buffer_extend(Buffer *buffer, size_t size);
void buffer_add(Buffer *buffer, Span bytes);
void buffer_add_byte(Buffer *buffer, uint8_t byte);
void buffer_add_text(Buffer *buffer, const char *text);
void buffer_add_hex(Buffer *buffer, Span bytes);
PRINTF_LIKE(2) void buffer_print(Buffer *buffer, const char *format, ...);

/* Adds "FIELD at offset N: TEXT", or the text alone if the error has no place. */
void buffer_add_error(Buffer *buffer, const Error *error);

/* How a caller writes an option: --max-depth, max_depth or maxDepth. One that has no options gets
 * no advice on them. */
typedef enum { NAMES_OF_COMMAND, NAMES_OF_KEYWORDS, NAMES_IN_CAMEL_CASE, NO_NAMES } OptionNames;

/* Words the marks of the sentences from this offset on. */
void spell_options(Buffer *sentences, size_t from, OptionNames names);

/* Adds a line to a notice, unless it is there already. */
PRINTF_LIKE(2) void notice_add(Buffer *notice, const char *format, ...);

/* Wipes what lies past size and keeps the allocation. */
void buffer_truncate(Buffer *buffer, size_t size);

/* Makes room for so many more bytes. */
void buffer_reserve(Buffer *buffer, size_t size);

/* Wipes, frees, and leaves the buffer empty and no longer failed. */
void buffer_free(Buffer *buffer);

MUST_USE static inline bool buffer_check(const Buffer *buffer, Error *error) {
    return !buffer->failed || fail_memory(error);
}

static inline Span buffer_span(const Buffer *buffer) {
    return span_of(buffer->data, buffer->size);
}

static inline const char *buffer_text(const Buffer *buffer) {
    return buffer->data ? (const char *)buffer->data : "";
}
