/* What cmsenv knows about each object of asn1/1997. */
#pragma once

#include "base/secret.h"
#include "crypto/cipher.h"
#include "crypto/ec.h"
#include "crypto/hash.h"
#include "object_ids.h"

typedef enum { NAMED, READ, WRITTEN } Support;

typedef struct {
    const char *name;
    Support support;
    CipherKind cipher;
    uint8_t key_size; /* the usual one */
    KeySizes sizes;   /* all that the cipher takes; zero if only key_size */
    HashKind hash;
    KdfKind kdf;
    Curve curve;
    bool optional_parameters;
    const char *alias;
} Algorithm;

/* An OID as it was sent, with the parameters that came with it. Zeroed, it is absent. */
typedef struct {
    ObjectId id;
    Span oid;        /* the contents octets */
    Span parameters; /* a whole value, or empty */
} AlgorithmId;

const Algorithm *algorithm(ObjectId id);
bool object_in(ObjectId id, unsigned sets);

/* Whether this build can use it. */
bool algorithm_is_supported(ObjectId id);

AlgorithmId algorithm_id(ObjectId id);
AlgorithmId algorithm_of_oid(Span oid);

/* Finds a member of sets with at least this support, by OpenSSL's name for it. Case, hyphens, a
 * leading "id" and a trailing "cbc" or "wrap" do not matter. */
ObjectId algorithm_named(const char *name, unsigned sets, Support least);

/* Adds the names of the members of sets that are written, with commas between them. */
void add_algorithm_names(Buffer *out, unsigned sets);

/* The name, or for an unknown OID its dotted form, cut short if it is very long. */
typedef struct {
    char text[128];
} Label;
Label algorithm_label(const AlgorithmId *id);
Label oid_label(Span oid);
