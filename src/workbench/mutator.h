/* Changes one field of a message, by what the ASN.1 modules say of it, and usually keeps every
 * length around it right. */
#pragma once

#include "base/buffer.h"

typedef struct {
    Buffer bytes;
    Buffer field;       /* its path */
    uint64_t offset;    /* of that field in the original */
    const char *change; /* what was done to it */
    bool is_well_framed;
} Mutant;

/* Fills a zeroed mutant, the same way for the same seed. Returns false if the message is not one
 * value of BER. The caller checks the buffers, and frees the mutant. */
MUST_USE bool mutate(Mutant *mutant, Span message, uint64_t seed);
void mutant_free(Mutant *mutant);
