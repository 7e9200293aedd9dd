/* What is kept of where an envelope was found, since its parts may be gone before it is opened. */
#pragma once

#include "core/envelope/operation.h"
#include "find/reading.h"
#include "find/verifying.h"

/* What peeling is told of the input around its envelope, before the first byte. */
typedef struct Surroundings {
    Buffer mail_header; /* the fields of the mail whose body it is, or nothing */
    unsigned containers;
    Costs *costs;
    Encoding encoding;
} Surroundings;

typedef struct {
    Origin origin; /* its number is 0 until the envelope is found; its part is not kept */
    Buffer path;   /* empty if it would say little */
    Surroundings surroundings;
    Whereabouts whereabouts;
} Place;

/* The caller frees the place, even on failure. */
MUST_USE bool place_take(Place *place, const Origin *origin);
void place_free(Place *place);
