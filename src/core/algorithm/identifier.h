/* Reads and writes AlgorithmIdentifiers, with parameters of the types that the 1997 object sets
 * give. Each reader fills in what it can, and returns whether the algorithm is usable. */
#pragma once

#include "core/algorithm/table.h"
#include "core/schema/schema.h"

/* A decoded AlgorithmIdentifier and where it is. */
typedef struct {
    const AlgorithmIdentifier_t *value;
    Location place;
} Identifier;

static inline Identifier identifier_in(const Location *parent, const char *name,
                                       const AlgorithmIdentifier_t *value) {
    return (Identifier){value, place_in(parent, name)};
}

/* The 1997 module has an identifier type for each object set, all with these two fields. */
#define IDENTIFIER_AS(type, identifier) ((type){(identifier).algorithm, (identifier).parameters})

typedef struct {
    const void *value; /* of the type that the object gives; NULL if absent */
    Location place;
} Parameters;

static inline AlgorithmId identifier_id(const AlgorithmIdentifier_t *value) {
    return algorithm_of(BYTES_OF(value->algorithm),
                        value->parameters ? BYTES_OF(*value->parameters) : NO_SPAN);
}

/* The same for well-framed bytes, which must conform to AlgorithmIdentifier. */
AlgorithmId identifier_id_of_bytes(Span bytes);

static inline AlgorithmId or_default(AlgorithmId stated, ObjectId usual) {
    return stated.oid.size ? stated : algorithm_id(usual);
}

/* Checks that an OID is a supported member of sets. */
bool check_role(Checker *checker, const Location *place, const AlgorithmId *id, ObjectSets sets);

bool read_identifier(Checker *checker, AlgorithmId *id, Parameters *parameters,
                     const Identifier *from, ObjectSets sets);

/* The same where id has been read already. */
bool read_parameters_of(Checker *checker, const AlgorithmId *id, Parameters *parameters,
                        const Identifier *from, ObjectSets sets);

/* For algorithms that take no parameters, or NULL. */
bool read_plain_identifier(Checker *checker, AlgorithmId *id, const Identifier *from,
                           ObjectSets sets);

/* The same, where the identifier is another algorithm's parameters. */
bool read_inner_identifier(Checker *checker, AlgorithmId *id, const Parameters *parameters,
                           ObjectSets sets);

/* An identifier with the parameters that id has as bytes. */
AlgorithmIdentifier_t identifier_for(Arena *arena, AlgorithmId id);

/* An identifier whose parameters are a structure of the type that its object gives. */
AlgorithmIdentifier_t identifier_with(Arena *arena, ObjectId object, const void *parameters,
                                      Syntax syntax);
