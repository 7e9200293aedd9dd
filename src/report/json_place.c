#include "report/json_place.h"

#include <stdlib.h>

/* Takes a string's characters, after its opening quote, and the closing one. */
static Span take_string(Span *text) {
    size_t size = 0;
    while (size < text->size && text->data[size] != '"')
        size += text->data[size] == '\\' ? 2 : 1;
    Span string = span_take(text, size);
    span_take(text, 1);
    return string;
}

/* Keeps the path up to date until it is the wanted one, or the text ends. Returns the line there.
 */
static size_t follow(Buffer *path, Span text, Span wanted) {
    Buffer starts = {0}; /* of each open object's or array's own part of the path */
    size_t line = 1, start = 0;
    bool awaits_key = false;
    while (text.size && !path->failed && !starts.failed) {
        uint8_t character = span_take(&text, 1).data[0];
        line += character == '\n';
        if (character > ' ' && !strchr(":,]}", character) && wanted.data &&
            span_equal(buffer_span(path), wanted))
            break;
        if (character == '"') {
            Span string = take_string(&text);
            if (awaits_key)
                buffer_print(path, ".%.*s", (int)smaller(string.size, 40),
                             (const char *)string.data);
            awaits_key = false;
        } else if (character == '{' || character == '[') {
            buffer_add(&starts, span_of(&start, sizeof start));
            start = path->size;
            awaits_key = character == '{';
            buffer_add_text(path, awaits_key ? "" : "[0]");
        } else if (character == ',') {
            awaits_key = path->size == start || path->data[start] != '[';
            unsigned long index = awaits_key ? 0 : strtoul(buffer_text(path) + start + 1, NULL, 10);
            buffer_truncate(path, start);
            if (!awaits_key)
                buffer_print(path, "[%lu]", index + 1);
        } else if ((character == '}' || character == ']') && starts.size) {
            buffer_truncate(path, start);
            span_copy(&start, span_after(buffer_span(&starts), starts.size - sizeof start));
            buffer_truncate(&starts, starts.size - sizeof start);
            awaits_key = false;
        }
    }
    buffer_free(&starts);
    return line;
}

void json_add_path(Buffer *path, Span text) {
    follow(path, text, NO_SPAN);
}

size_t json_line_of(Span text, Span path) {
    Buffer own = {0};
    size_t line = path.size ? follow(&own, text, path) : 1;
    buffer_free(&own);
    return line;
}
