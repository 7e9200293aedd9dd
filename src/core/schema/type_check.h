/* Holds well-framed bytes against a type before asn1c decodes them. asn1c says only that decoding
 * failed, and it reads inside a primitive value where an explicit tag belongs, which no framing
 * check saw. */
#pragma once

#include "core/schema/checker.h"

/* Checks bytes against the place's type. A mismatch is flagged under the rule, at the innermost
 * field. */
bool conforms_at(Checker *checker, const Location *place, Span bytes, RuleId id);

/* The same, with nothing flagged. */
bool conforms(Type *type, Span bytes);

/* Checks regular bytes, such as those of a decoded ANY, and decodes them. Returns NULL if they do
 * not conform, or without memory. */
MUST_USE const void *decode_at(Checker *checker, const Location *place, Span bytes, RuleId id);

/* The same for bytes as they were sent, which may be any BER. */
MUST_USE const void *decode_as_sent(Checker *checker, const Location *place, Span bytes);

MUST_USE static inline const void *decode_root(Checker *checker, const Location *place) {
    return decode_as_sent(checker, place, place->bytes);
}

/* Returns a copy of a value in regular form (ber/value.h). */
Span regular_form(Arena *arena, Span bytes);
