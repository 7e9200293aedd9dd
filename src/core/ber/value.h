/* Walks BER in memory that the scanner has accepted. A value that is cut off, as the outer ones in
 * the head of a message are, ends where the bytes do. */
#pragma once

#include "core/ber/header.h"

typedef struct {
    Header header;
    Span whole, contents;
} Value;

/* Completes a value whose header is read, and whose length is indefinite or more than is there. */
void take_open_value(Value *value, Span *rest);

/* Moves the next value off the front of rest. Returns false if there is none. */
MUST_USE static inline bool value_take(Value *value, Span *rest) {
    Header *header = &value->header;
    if (header_read(header, *rest) || header->tag == 0) {
        value->whole = NO_SPAN;
        value->contents = NO_SPAN;
        return false;
    }
    Span after = {rest->data + header->size, rest->size - header->size};
    if (header->length > after.size) {
        take_open_value(value, rest);
        return true;
    }
    value->contents = span_of(after.data, (size_t)header->length);
    value->whole = span_of(rest->data, header->size + (size_t)header->length);
    *rest = span_of(after.data + header->length, after.size - (size_t)header->length);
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
