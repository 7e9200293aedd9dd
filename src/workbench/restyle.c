/* Re-frames a DER message in other forms of BER, with the same meaning. */
#include "workbench/case.h"

enum { CONTENT_DEPTH = 4, CHUNK_SIZE = 7 };

static void add_framed(Buffer *out, uint8_t tag, Span contents, unsigned style) {
    bool indefinite = is_constructed(tag) && (style & STYLE_INDEFINITE);
    const uint8_t long_form[] = {
        tag, 0x84, 0, 0, (uint8_t)(contents.size >> 8), (uint8_t)contents.size};
    if (!indefinite && (style & STYLE_LONG_LENGTHS))
        buffer_add(out, span_of(long_form, sizeof long_form));
    else
        header_add(out, tag, indefinite ? INDEFINITE : contents.size);
    buffer_add(out, contents);
    if (indefinite)
        buffer_add(out, END_OF_CONTENTS);
}

/* Frees inner. */
static void add_constructed(Buffer *out, uint8_t tag, Buffer *inner, unsigned style) {
    add_framed(out, tag | TAG_CONSTRUCTED, buffer_span(inner), style);
    out->failed |= inner->failed;
    buffer_free(inner);
}

static void add_chunks(Buffer *out, uint8_t tag, Span bytes, unsigned style) {
    Buffer chunks = {0};
    if (style & STYLE_NESTED_CHUNKS) {
        add_chunks(&chunks, TAG_OCTET_STRING, span_take(&bytes, bytes.size / 2),
                   style & ~(unsigned)STYLE_NESTED_CHUNKS);
        add_framed(&chunks, TAG_OCTET_STRING, NO_SPAN, style);
    }
    while (bytes.size)
        add_framed(&chunks, TAG_OCTET_STRING, span_take(&bytes, CHUNK_SIZE), style);
    add_constructed(out, tag, &chunks, style);
}

static void add_values(Buffer *out, Span values, unsigned style, unsigned depth) {
    for (Value value; value_take(&value, &values);) {
        uint8_t tag = value.header.tag;
        bool is_content = tag == TAG_CONTEXT && depth == CONTENT_DEPTH;
        Buffer inner = {0};
        if (is_constructed(tag)) {
            add_values(&inner, value.contents, style, depth + 1);
            add_constructed(out, tag, &inner, style);
        } else if (is_content ? style & (STYLE_CHUNKS | STYLE_NESTED_CHUNKS)
                              : tag == TAG_OCTET_STRING && (style & STYLE_SPLIT_STRINGS)) {
            add_chunks(out, tag, value.contents, style);
        } else {
            add_framed(out, tag, value.contents, style);
        }
    }
}

void add_restyled(Buffer *out, Span der, unsigned style) {
    add_values(out, der, style, 0);
}
