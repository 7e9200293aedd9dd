/* What an operation has to say afterwards. */
#pragma once

#include "base/buffer.h"

typedef struct {
    Error error;
    Buffer details; /* further lines of the error */
    Buffer notice;
    size_t opened_credential, opened_recipient;
    uint64_t changed_envelopes, unopened_envelopes;
} Outcome;

/* What a caller is told if there is no memory for the above. */
#define NO_WORDS "there was no memory to describe the error"

/* Adds the error with its details, as the caller is to see it. */
void add_outcome_error(Buffer *out, const Outcome *outcome, OptionNames names);

/* Frees an outcome's memory, and leaves it as that of a call that has not begun. */
void outcome_clear(Outcome *outcome);
