/* Changes one thing that a message encrypts or authenticates, and seals it again rightly. What a
 * reader must make of the result follows from the change and the specification alone. */
#pragma once

#include "workbench/mutator.h"
#include "workbench/original.h"

/* Fills a zeroed mutant, the same way for the same seed. The caller frees it in any case. */
MUST_USE bool mutate_inside(Mutant *mutant, const Original *original, uint64_t seed, Error *error);

/* Whether the original has anything that can be changed so. */
static inline bool has_inside(const Original *original) {
    return original->cipher || original->kek.size;
}
