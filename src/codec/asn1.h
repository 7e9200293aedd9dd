/* Runs the generated codecs. Decoded values and encodings live in an arena. */
#pragma once

#include "all_types.h"
#include "base/arena.h"

typedef asn_TYPE_descriptor_t Type;

/* Makes the descriptors safe to read from any thread. */
void asn1_prepare(void);

/* Returns the value, or NULL. bytes must be regular (ber/value.h) and conform to the type
 * (place.h). With retagged, their outer tag is an implicit one. */
MUST_USE void *asn1_decode(Arena *arena, Type *type, Span bytes, bool retagged);

/* Returns the DER of a value, or an empty span with the arena failed. */
Span asn1_encode(Arena *arena, Type *type, const void *value);

/* The bytes of any of asn1c's primitive values. */
#define BYTES_OF(value) span_of((value).buf, (size_t)(value).size)

/* A primitive value of asn1c's that points at bytes. */
#define AS(type, bytes) ((type){.buf = (uint8_t *)(bytes).data, .size = (int)(bytes).size})

/* Saturates, so that a huge value stays huge. */
int64_t integer_value(const INTEGER_t *integer);
INTEGER_t integer_of(Arena *arena, int64_t value);

/* For asn1c_prelude.h. */
void *asn1_allocate(size_t size);
void *asn1_resize(void *memory, size_t size);
