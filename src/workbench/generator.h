/* Makes up small values of ASN.1 types, for the mutator. The same seed gives the same values. */
#pragma once

#include "base/buffer.h"
#include "core/algorithm/table.h"

typedef struct {
    uint64_t state;
    Buffer *out;
} Generator;

/* A number below count, which must not be 0. */
size_t pick(Generator *generator, size_t count);

/* Another object, which is usually in a set with this one. */
ObjectId pick_related(Generator *generator, ObjectId id);

void add_random_bytes(Generator *generator, size_t size);

/* Adds the contents of an INTEGER that is at the edge of some range. */
void add_edge_integer(Generator *generator);

/* Puts a header before what was added since start. length_form is 0 for the shortest length, a
 * number of octets, or INDEFINITE. */
void close_value(Buffer *out, size_t start, Span tag, uint64_t length_form);

/* Adds a value that has the fields which a member of a type must have. */
void add_member(Generator *generator, const Member *member);

/* Adds the contents of an AlgorithmIdentifier, with parameters of the object's type. */
void add_algorithm(Generator *generator, ObjectId id);
