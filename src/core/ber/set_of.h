/* The order that DER gives the values of a SET OF (X.690, 11.6). */
#pragma once

#include "core/ber/value.h"

bool values_are_sorted(Span values);

/* Sorts the well-framed values in place. Returns false without memory. */
MUST_USE bool values_sort(uint8_t *values, size_t size);

/* Adds values in that order. */
void values_add_sorted(Buffer *out, Span values);
