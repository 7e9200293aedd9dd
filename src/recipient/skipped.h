/* Remembers why recipients could not be tried, and explains a message that did not open. */
#pragma once

#include "codec/message.h"
#include "recipient/party.h"

typedef struct {
    Buffer *list; /* gets a line for each */
    size_t count;
    Error cause;   /* the one that says most about the credentials at hand */
    int relevance; /* of the cause; 0 while there is none */
    size_t tried;
    unsigned wanted; /* a bit for each PartyKind that a usable recipient takes */
    size_t last_number;
} Skipped;

/* The kind of credential that opens a recipient. */
PartyKind credential_kind(const Recipient *recipient);

void skipped_add(Skipped *skipped, const Entry *entry, const Error *why, const Party *credential);

/* Sets the error for a search that found no CEK. Returns false. */
bool skipped_explain(const Skipped *skipped, Error *error);
