/* Walks BER in memory that the scanner has accepted. A value that is cut off, as the outer ones in
 * the head of a message are, ends where the bytes do. */
#pragma once

#include "ber/header.h"

typedef struct {
    Header header;
    Span whole, contents;
} Value;

/* The size of indefinite contents, up to their end-of-contents. */
size_t indefinite_size(Span contents);

/* Moves the next value off the front of rest. Returns false if there is none. */
static inline bool value_take(Value *value, Span *rest) {
    Header *header = &value->header;
    value->whole = value->contents = NO_SPAN;
    if (header_read(header, *rest) || header->tag == 0)
        return false;
    Span after = span_after(*rest, header->size);
    bool indefinite = header->length == INDEFINITE;
    value->contents = span_first(after, indefinite ? indefinite_size(after) : header->length);
    value->whole = span_take(rest, header->size + value->contents.size + (indefinite ? 2 : 0));
    return true;
}

/* The contents of the first value in bytes. */
Span value_contents(Span bytes);

size_t value_count(Span values);

/* Adds the first value in bytes with definite, minimal lengths and primitive strings: the one form
 * that asn1c reads reliably. */
void value_add_regular(Buffer *out, Span bytes);

/* Adds a SEQUENCE of the fields, made regular, with the SETs and tagged groups among them left
 * empty. Those are lists of any length, whose items are decoded one at a time. */
void value_add_hollow(Buffer *out, Span fields);

/* Whether values are in the order that DER gives a SET OF (X.690, 11.6). */
bool values_are_sorted(Span values);

/* Adds values in that order. */
void values_add_sorted(Buffer *out, Span values);
