/* Changes one field of a message, by what the ASN.1 modules say of it, and usually keeps every
 * length around it right. */
#pragma once

#include "base/buffer.h"

/* What a reader must do with a mutant. */
typedef enum { EXPECT_EITHER, EXPECT_OPEN, EXPECT_REFUSE } Expect;

typedef struct {
    Buffer bytes;
    Buffer field;       /* its path */
    uint64_t offset;    /* of that field in the original */
    const char *change; /* what was done to it */
    bool is_well_framed;
    enum { OTHER_EFFECT, OTHER_ENCODING, FLIPPED_BIT } effect;

    /* These are known only if the original was opened. */
    const char *inside; /* what changed under the encryption or the tag, or NULL */
    char words[120];    /* for the change */
    Expect expect;
    const char *section; /* that says so */
    bool has_plaintext;  /* it is known what must come out if it opens */
    Buffer plaintext;    /* or, of a bare recipient, the CEK */
} Mutant;

/* Fills a zeroed mutant, the same way for the same seed. Returns false if the message is not one
 * value of BER. The caller checks the buffers, and frees the mutant. */
MUST_USE bool mutate(Mutant *mutant, Span message, uint64_t seed);
void mutant_free(Mutant *mutant);
