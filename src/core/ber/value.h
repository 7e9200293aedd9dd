/* Walks BER in memory that the scanner has accepted. A value that is cut off, as the outer ones in
 * the head of a message are, ends where the bytes do. */
#pragma once

#include "core/ber/header.h"

typedef struct {
    Header header;
    Span whole, contents;
} Value;

/* The size of indefinite contents, up to their end-of-contents. */
size_t indefinite_size(Span contents);

/* Moves the next value off the front of rest. Returns false if there is none. */
MUST_USE static inline bool value_take(Value *value, Span *rest) {
    Header *header = &value->header;
    if (header_read(header, *rest) || header->tag == 0) {
        value->whole = NO_SPAN;
        value->contents = NO_SPAN;
        return false;
    }
    Span after = span_after(*rest, header->size);
    bool indefinite = header->length == INDEFINITE;
    value->contents = span_first(after, indefinite ? indefinite_size(after) : header->length);
    value->whole = span_take(rest, header->size + value->contents.size + (indefinite ? 2 : 0));
    return true;
}

/* The same where a value is known to follow. If none does, the result is all zero. */
static inline Value value_next(Span *rest) {
    Value value;
    return value_take(&value, rest) ? value : (Value){0};
}

/* The contents of the first value in bytes. */
Span value_contents(Span bytes);

size_t value_count(Span values);

/* Writes the first value in bytes in its regular form: with definite, minimal lengths and primitive
 * strings. That is the one form that asn1c reads reliably. Returns its size; out may be NULL. */
size_t value_write_regular(uint8_t *out, Span bytes);
void value_add_regular(Buffer *out, Span bytes);

/* Whether values have that form already. */
bool values_are_regular(Span values);
