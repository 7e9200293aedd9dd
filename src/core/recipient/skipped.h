/* Remembers why recipients could not be tried, and explains a message that did not open. */
#pragma once

#include "core/recipient/table.h"

typedef struct {
    Buffer *list; /* gets a line for each */
    size_t count;
    Error cause;   /* the one that says most about the credentials at hand */
    int relevance; /* of the cause; 0 while there is none */
    size_t tried;
    unsigned wanted; /* a bit for each MaterialKind that a usable recipient needs */
    size_t last_number;
} Skipped;

void skipped_add(Skipped *skipped, const Recipient *recipient, const Error *why,
                 const KeyMaterial *material);

/* Sets the error for a search that found no CEK. Returns false. */
bool skipped_explain(const Skipped *skipped, Error *error);
