/* A view of bytes that someone else owns. */
#pragma once

/* newlib defines PRIu64 only after this. */
#include <stdio.h>

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#define MUST_USE __attribute__((warn_unused_result))
#ifdef __clang__
#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))
#else
#define PRINTF_LIKE(at) __attribute__((format(gnu_printf, at, (at) + 1)))
#endif
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define SPAN_LITERAL(text) ((Span){(const uint8_t *)(text), sizeof(text) - 1})
#define NO_SPAN ((Span){NULL, 0})

typedef struct {
    const uint8_t *data;
    size_t size;
} Span;

/* Memory for a function to fill. */
typedef struct {
    uint8_t *data;
    size_t size;
} Output;

static inline uint64_t smaller64(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static inline size_t smaller(uint64_t a, uint64_t b) {
    return (size_t)(a < b ? a : b);
}

static inline Span span_of(const void *data, size_t size) {
    return (Span){data, size};
}

/* For libraries that take no NULL, even with a size of 0. */
static inline const uint8_t *data_of(Span span) {
    return span.data ? span.data : (const uint8_t *)"";
}

static inline Span span_of_text(const char *text) {
    return span_of(text, strlen(text));
}

/* The first size bytes, or all if there are fewer. */
static inline Span span_first(Span span, uint64_t size) {
    return span_of(span.data, smaller(size, span.size));
}

/* What follows the first size bytes. */
static inline Span span_after(Span span, uint64_t size) {
    size_t cut = smaller(size, span.size);
    return cut ? span_of(span.data + cut, span.size - cut) : span;
}

/* Moves up to size bytes off the front of rest and returns them. */
static inline Span span_take(Span *rest, uint64_t size) {
    Span taken = span_first(*rest, size);
    *rest = span_after(*rest, size);
    return taken;
}

/* Not for secrets. */
static inline bool span_equal(Span a, Span b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

static inline bool span_starts_with(Span span, Span prefix) {
    return span_equal(span_first(span, prefix.size), prefix);
}

/* The little-endian number that size bytes hold, at an offset that the span must have. */
static inline uint64_t little_endian_at(Span span, size_t offset, size_t size) {
    uint64_t number = 0;
    while (size--)
        number = number << 8 | span.data[offset + size];
    return number;
}

static inline uint64_t big_endian_at(Span span, size_t offset, size_t size) {
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++)
        number = number << 8 | span.data[offset + i];
    return number;
}

static inline void span_copy(void *out, Span span) {
    if (span.size)
        memcpy(out, span.data, span.size);
}

/* ---- memory.c ---- */

/* Returns uninitialised memory, or NULL. */
MUST_USE void *memory_new(size_t size);
MUST_USE void *memory_new_zeroed(size_t size);

/* Wipes and frees. NULL is allowed. */
void memory_free(void *memory);

/* Like memory_free, for an owner who knows that only the first used bytes were ever written. */
void memory_free_used(void *memory, size_t used);

/* Zeroes memory in a way that the compiler cannot drop. */
void wipe(void *memory, size_t size);
