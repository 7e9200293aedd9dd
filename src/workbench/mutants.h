/* Different mutants of one message, one after another or as files with a manifest. */
#pragma once

#include "workbench/checked.h"
#include "workbench/generator.h"
#include "workbench/inner_mutator.h"
#include "workbench/vectors.h"

/* The starts of the hashes of what was made, with open addressing. */
typedef struct {
    uint64_t *slots;
    size_t size;
} Seen;

typedef struct {
    Mutant mutant; /* the latest */
    Request *request;
    Span message;
    Original original; /* if the request is to unwrap */
    Generator seeds;
    Seen seen;
} Mutants;

/* They start out zeroed, and must not move. The caller frees them in any case, and asks for no more
 * than count. Errors go to the request. */
MUST_USE bool mutants_start(Mutants *mutants, Request *request, Span message, size_t count,
                            uint64_t seed);
MUST_USE bool mutants_next(Mutants *mutants);
void mutants_free(Mutants *mutants);

MUST_USE bool mutants_write(Request *request, Span message, size_t count, uint64_t seed,
                            Saver saver);
