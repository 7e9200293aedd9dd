#include "ber/value.h"

#include "base/memory.h"

#include <stdlib.h>

size_t indefinite_size(Span contents) {
    Span rest = contents;
    Header header;
    for (size_t open = 1; !header_read(&header, rest);) {
        if (header.tag == 0 && --open == 0)
            break;
        open += header.length == INDEFINITE;
        span_take(&rest, header.size + (header.length == INDEFINITE ? 0 : header.length));
    }
    return contents.size - rest.size;
}

Span value_contents(Span bytes) {
    Value value;
    value_take(&value, &bytes);
    return value.contents;
}

size_t value_count(Span values) {
    size_t count = 0;
    for (Value value; value_take(&value, &values);)
        count++;
    return count;
}

/* Replaces the one-octet placeholder before start with the length of what follows it. */
static void close_length(Buffer *out, size_t start) {
    uint8_t header[HEADER_WRITE_MAX];
    size_t length = out->size - start;
    size_t extra = header_write(header, 0, length) - 2;
    if (!buffer_extend(out, extra))
        return;
    if (extra)
        memmove(out->data + start + extra, out->data + start, length);
    memcpy(out->data + start - 1, header + 1, extra + 1);
}

/* One pass, because finding each indefinite end first would cost the size times the depth. */
static bool add_regular(Buffer *out, Span *rest, bool is_segment) {
    Header header;
    if (header_read(&header, *rest))
        return false;
    Span encoded = span_take(rest, header.size);
    if (header.tag == 0)
        return false;
    bool string = is_string(header.tag);
    if (!is_segment) {
        buffer_add_byte(out, string ? primitive_form(header.tag) : header.tag);
        for (size_t i = 1, more = (header.tag & 0x1f) == 0x1f; more; i++) {
            buffer_add_byte(out, encoded.data[i]);
            more = encoded.data[i] & 0x80;
        }
        buffer_add_byte(out, 0);
    }
    size_t start = out->size;
    Span contents = header.length == INDEFINITE ? NO_SPAN : span_take(rest, header.length);
    if (!is_constructed(header.tag))
        buffer_add(out, contents);
    else
        while (add_regular(out, header.length == INDEFINITE ? rest : &contents, string)) {
        }
    if (!is_segment)
        close_length(out, start);
    return true;
}

void value_add_regular(Buffer *out, Span bytes) {
    add_regular(out, &bytes, false);
}

void value_add_hollow(Buffer *out, Span fields) {
    header_add(out, TAG_SEQUENCE, 0);
    size_t start = out->size;
    for (Value field; value_take(&field, &fields);) {
        uint8_t tag = field.header.tag;
        if (tag == TAG_SET || (tag >= TAG_FIELD && tag <= TAG_FIELD + 2))
            header_add(out, tag, 0);
        else
            value_add_regular(out, field.whole);
    }
    close_length(out, start);
}

static int compare_encodings(const void *left, const void *right) {
    const Span *a = left, *b = right;
    int order = memcmp(a->data, b->data, smaller(a->size, b->size));
    return order ? order : (a->size > b->size) - (a->size < b->size);
}

bool values_are_sorted(Span values) {
    Span previous = NO_SPAN;
    for (Value value; value_take(&value, &values); previous = value.whole)
        if (previous.size && compare_encodings(&previous, &value.whole) > 0)
            return false;
    return true;
}

void values_add_sorted(Buffer *out, Span values) {
    size_t count = value_count(values);
    Span *sorted = memory_new(count * sizeof *sorted);
    if (!sorted) {
        out->failed = true;
        return;
    }
    Value value;
    for (size_t i = 0; i < count; i++) {
        value_take(&value, &values);
        sorted[i] = value.whole;
    }
    qsort(sorted, count, sizeof *sorted, compare_encodings);
    for (size_t i = 0; i < count; i++)
        buffer_add(out, sorted[i]);
    memory_free(sorted);
}
