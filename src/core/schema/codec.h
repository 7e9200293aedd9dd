/* Runs the generated codecs. Decoded structures and encodings live in an arena. */
#pragma once

#include "base/arena.h"
#include "core/schema/in_place.h"

/* Makes the descriptors ready, and safe to read from any thread. Call it before any other use. */
void asn1_prepare(void);

/* Returns a structure that points into bytes, or NULL. They must be regular (ber/value.h) and
 * conform to the type (schema/type_check.h). With retagged, their outer tag is an implicit one. */
MUST_USE void *asn1_decode(Arena *arena, Type *type, Span bytes, bool retagged);

/* Each returns DER, or an empty span with the arena failed. The second gives the value the tag
 * that it has as a member of another type. */
Span asn1_encode(Arena *arena, Type *type, const void *value);
Span asn1_encode_member(Arena *arena, Type *type, const void *value, const Member *member);

/* Saturates, so that a huge value stays huge. */
int64_t integer_value(const INTEGER_t *integer);
INTEGER_t integer_of(Arena *arena, int64_t value);

/* For numbers of any size that are not negative: big-endian digits with no leading zeros. */
Span integer_digits(const INTEGER_t *integer);
INTEGER_t integer_of_digits(Arena *arena, Span digits);
