/* What cmsenv knows about each object of asn1/1997. */
#pragma once

#include "base/printer.h"
#include "core/crypto/crypto.h"
#include "core/schema/type.h"
#include "object_table.h"

/* A LEGACY algorithm is written only under the option allow-legacy. */
typedef enum { NAMED, READ, LEGACY, WRITTEN } Support;

typedef struct {
    const char *name;
    Support support : 8;
    CipherKind cipher : 8;
    uint8_t key_size; /* the usual one */
    KeySizes sizes;   /* all that the cipher takes; zero if only key_size */
    Mode mode : 8;
    HashKind hash : 8;
    KdfKind kdf : 8;
    Curve curve : 8;
    bool optional_parameters;
    const MlKem *ml_kem;
    const char *alias;
} Algorithm;

/* An OID as it was sent, with the parameters that came with it. Zeroed, it is absent. */
typedef struct {
    ObjectId id;
    Span oid;        /* the contents octets */
    Span parameters; /* a whole value, or empty */
} AlgorithmId;

extern const Algorithm algorithm_rows[OID_COUNT];

static inline const Algorithm *algorithm(ObjectId id) {
    return &algorithm_rows[id];
}

static inline bool object_in(ObjectId id, ObjectSets sets) {
    return object_table[id].sets & sets;
}

/* The optional library that it needs, if any. */
Library algorithm_library(ObjectId id);

/* Whether it can be used here. */
bool algorithm_is_supported(ObjectId id);

ObjectId object_of_oid(Span oid);

static inline AlgorithmId algorithm_id(ObjectId id) {
    return (AlgorithmId){id, span_of(object_table[id].oid, object_table[id].oid_size), NO_SPAN};
}

static inline AlgorithmId algorithm_of(Span oid, Span parameters) {
    ObjectId id = object_of_oid(oid);
    return (AlgorithmId){id, id ? span_of(object_table[id].oid, oid.size) : oid, parameters};
}

static inline AlgorithmId algorithm_of_oid(Span oid) {
    return algorithm_of(oid, NO_SPAN);
}

/* The type that an object gives its parameters in one of the two codecs, or NULL. */
static inline Type *parameter_type(ObjectId id, Syntax syntax) {
    return is_1997(syntax) ? object_table[id].parameters_1997 : object_table[id].parameters;
}

/* ---- names.c ---- */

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
