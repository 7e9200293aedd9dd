#include "base/buffer.h"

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
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *out = (char *)buffer_extend(buffer, size);
    if (!out)
        return;
    va_start(arguments, format);
    (void)vsnprintf(out, size + 1, format, arguments);
    va_end(arguments);
}

void buffer_add_error(Buffer *buffer, const Error *error) {
    if (error->offset != CMSENV_UNKNOWN)
        buffer_print(buffer, "%s at offset %" PRIu64 ": ", error->field, error->offset);
    buffer_add_text(buffer, error->text);
}

static void add_name(Buffer *out, Span name, OptionNames names) {
    if (names != NAMES_OF_COMMAND && text_is(name, "key-pass"))
        name = SPAN_LITERAL("key-password");
    for (size_t i = 0; i < name.size; i++) {
        bool is_gap = name.data[i] == '-' && names != NAMES_OF_COMMAND;
        if (is_gap && names == NAMES_IN_CAMEL_CASE && i + 1 < name.size)
            buffer_add_byte(out, (uint8_t)(name.data[++i] - 'a' + 'A'));
        else
            buffer_add_byte(out, is_gap ? '_' : name.data[i]);
    }
}

/* Drops the clause that the text ends in, and the rest of its line. */
static void drop_advice(Buffer *out, Span *rest) {
    size_t size = out->size;
    while (size && out->data[size - 1] != ';' && out->data[size - 1] != '\n')
        size--;
    buffer_truncate(out, size ? size - 1 : 0);
    text_take_until(rest, "\n");
    span_take(rest, size == 0);
}

void spell_options(Buffer *sentences, size_t from, OptionNames names) {
    static const char marks[] = OPTION SUBCOMMAND ADVICE;
    Span rest = span_after(buffer_span(sentences), from);
    Buffer out = {0};
    if (!rest.size || !strpbrk((const char *)rest.data, marks))
        return;
    while (buffer_add(&out, text_take_until(&rest, marks)), rest.size) {
        char mark = (char)span_take(&rest, 1).data[0];
        Span name = text_take_while(&rest, "abcdefghijklmnopqrstuvwxyz0123456789-");
        bool is_command = names == NAMES_OF_COMMAND;
        if (names == NO_NAMES) {
            drop_advice(&out, &rest);
        } else if (mark == *SUBCOMMAND) {
            buffer_print(&out, is_command ? "`cmsenv %.*s`" : "%.*s()", (int)name.size, name.data);
        } else {
            buffer_add_text(&out, is_command && mark == *OPTION ? "--" : "");
            add_name(&out, name, names);
        }
    }
    buffer_truncate(sentences, from);
    buffer_add(sentences, buffer_span(&out));
    sentences->failed |= out.failed;
    buffer_free(&out);
}

void notice_add(Buffer *notice, const char *format, ...) {
    char line[ERROR_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (!strstr(buffer_text(notice), line))
        buffer_print(notice, "%s\n", line);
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
