/* Takes apart and sorts values in BER. */
#pragma once

#include "core/ber/header.h"

/* ---- value.c ---- */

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

/* Adds a value with a buffer's contents, or its failure, and frees that buffer. */
void value_add(Buffer *out, uint8_t tag, Buffer *contents);

/* Writes the first value in bytes in its regular form: with definite, minimal lengths and primitive
 * strings. That is the one form that asn1c reads reliably. Returns its size; out may be NULL. */
size_t value_write_regular(uint8_t *out, Span bytes);
void value_add_regular(Buffer *out, Span bytes);

/* Whether values have that form already. */
bool values_are_regular(Span values);

/* ---- set_of.c ---- */

bool values_are_sorted(Span values);

/* Sorts the well-framed values in place. Returns false without memory. */
MUST_USE bool values_sort(uint8_t *values, size_t size);

/* Adds values in that order. */
void values_add_sorted(Buffer *out, Span values);

/* ---- extent.c ---- */

/* Zeroed, it is at the start of a value. */
typedef struct {
    uint64_t left;     /* of the contents that are being passed */
    uint64_t unclosed; /* indefinite lengths that wait for their end-of-contents */
    bool has_begun;
    uint8_t held[HEADER_READ_MAX];
    size_t held_size;
    uint8_t last[40]; /* of the bytes so far, after zeros if there are fewer */
} Extent;

/* Moves the bytes that belong to the value off the front of rest, and returns them. After a header
 * that cannot be read, all bytes do. */
Span extent_take(Extent *extent, Span *rest);

/* At least this many more bytes belong to it; 0 once it is whole. */
static inline uint64_t extent_needs(const Extent *extent) {
    return extent->left ? extent->left : !extent->has_begun || extent->unclosed;
}

/* ---- walker.c ---- */

typedef struct {
    Header header;
    uint64_t offset; /* of the header */
    uint64_t limit;  /* its end, or if it is indefinite that of the nearest definite parent */
} OpenValue;

typedef struct {
    void (*begin)(void *context, const OpenValue *value, Span header);
    void (*contents)(void *context, Span bytes); /* of a primitive value */
    void (*end)(void *context, const OpenValue *value, bool is_as_stated);
    void (*rest)(void *context, Span bytes); /* all that follows a stop */
} WalkEvents;

typedef struct {
    /* The owner sets these. */
    const WalkEvents *events;
    void *context;
    OpenValue *open; /* room for one more than most_depth */
    uint64_t most_depth;
    uint64_t most_cost, cost; /* of showing the values */

    uint64_t offset;
    size_t depth;
    bool is_whole;
    Error stop; /* why the walk cannot go on; it has no status until then */
    uint8_t held[HEADER_READ_MAX];
    size_t held_size;
} Walker;

/* Takes bytes off the front of rest, but none past the value's end. After a stop it takes them all.
 */
void walker_write(Walker *walker, Span *rest);

/* Stops at the present offset, unless it has stopped already. */
PRINTF_LIKE(3) void walker_stop(Walker *walker, cmsenv_status status, const char *format, ...);

/* Ends every value that is still open. */
void walker_finish(Walker *walker);
