/* Walks BER in memory that the scanner has accepted. A value that is cut off, as the outer ones in
 * the head of a message are, ends where the bytes do. */
#include "core/ber/ber.h"

/* The size of indefinite contents, up to their end-of-contents. */
static size_t indefinite_size(Span contents) {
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

void take_open_value(Value *value, Span *rest) {
    Span after = span_after(*rest, value->header.size);
    bool indefinite = value->header.length == INDEFINITE;
    value->contents = indefinite ? span_first(after, indefinite_size(after)) : after;
    value->whole =
        span_take(rest, value->header.size + value->contents.size + END_OF_CONTENTS.size);
}

Span value_contents(Span bytes) {
    Value value;
    return value_take(&value, &bytes) ? value.contents : NO_SPAN;
}

void value_add(Buffer *out, uint8_t tag, Buffer *contents) {
    header_add(out, tag, contents->size);
    buffer_add(out, buffer_span(contents));
    out->failed |= contents->failed;
    buffer_free(contents);
}

size_t value_count(Span values) {
    size_t count = 0;
    for (Value value; value_take(&value, &values);)
        count++;
    return count;
}

/* Only counts if the data is NULL. */
static void append(Output *out, Span bytes) {
    if (out->data)
        span_copy(out->data + out->size, bytes);
    out->size += bytes.size;
}

/* Replaces the one-octet placeholder before start with the length of what follows it. */
static void close_length(Output *out, size_t start) {
    uint8_t header[HEADER_WRITE_MAX];
    size_t length = out->size - start;
    size_t extra = header_write(header, 0, length) - 2;
    out->size += extra;
    if (out->data && extra)
        memmove(out->data + start + extra, out->data + start, length);
    if (out->data)
        memcpy(out->data + start - 1, header + 1, extra + 1);
}

/* One pass, because finding each indefinite end first would cost the size times the depth. */
static bool append_regular(Output *out, Span *rest, bool is_segment) {
    Header header;
    if (header_read(&header, *rest))
        return false;
    Span encoded = span_take(rest, header.size);
    if (header.tag == 0)
        return false;
    if (!is_segment && !is_constructed(header.tag) && header.minimal &&
        header.length <= rest->size) {
        append(out, span_of(encoded.data, encoded.size + span_take(rest, header.length).size));
        return true;
    }
    bool string = is_string(header.tag);
    if (!is_segment) {
        append(out, span_of(&(uint8_t){string ? primitive_form(header.tag) : header.tag}, 1));
        for (size_t i = 1, more = (header.tag & 0x1f) == 0x1f; more; i++) {
            append(out, span_of(encoded.data + i, 1));
            more = encoded.data[i] & 0x80;
        }
        out->size++;
    }
    size_t start = out->size;
    Span contents = header.length == INDEFINITE ? NO_SPAN : span_take(rest, header.length);
    if (!is_constructed(header.tag))
        append(out, contents);
    else
        while (append_regular(out, header.length == INDEFINITE ? rest : &contents, string)) {
        }
    if (!is_segment)
        close_length(out, start);
    return true;
}

size_t value_write_regular(uint8_t *out, Span bytes) {
    Output written = {out, 0};
    append_regular(&written, &bytes, false);
    return written.size;
}

void value_add_regular(Buffer *out, Span bytes) {
    uint8_t *room = buffer_extend(out, value_write_regular(NULL, bytes));
    if (room)
        value_write_regular(room, bytes);
}

bool values_are_regular(Span values) {
    for (Header header; !header_read(&header, values);) {
        if (!header.minimal || (is_constructed(header.tag) && is_string(header.tag)))
            return false;
        span_take(&values, header.size + (is_constructed(header.tag) ? 0 : header.length));
    }
    return true;
}
