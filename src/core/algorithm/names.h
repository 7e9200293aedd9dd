/* Algorithms as people name them: in options, in reports, and as dotted OIDs. */
#pragma once

#include "base/option.h"
#include "base/printer.h"
#include "core/algorithm/table.h"

/* Finds a member of sets with at least this support, by OpenSSL's name for it. Case, hyphens, a
 * leading "id" and a trailing "cbc" or "wrap" do not matter. */
ObjectId algorithm_named(const char *name, ObjectSets sets, Support least);

/* Finds a member of sets that is written, if only under allow-legacy. */
MUST_USE bool parse_algorithm(ObjectId *out, const Option *option, ObjectSets sets);

/* The name, or for an unknown OID its dotted form, cut short if it is very long. */
typedef struct {
    char text[128];
} Label;
Label algorithm_label(const AlgorithmId *id);
Label oid_label(Span oid);

/* Stores the contents octets of a dotted OID, and returns them; or nothing if it is none. */
enum { OID_MAX = 128 };
Span oid_of_text(uint8_t out[OID_MAX], const char *text);

/* Each prints nothing for an algorithm that is absent. */
void print_algorithm(Printer *printer, const char *key, AlgorithmId id);
void print_oid(Printer *printer, const char *key, AlgorithmId id);
