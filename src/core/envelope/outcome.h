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

/* The library's sentences write an option as the command does: --max-depth. A caller whose options
 * are keywords gets max_depth, or maxDepth. */
typedef enum { NAMES_OF_COMMAND, NAMES_OF_KEYWORDS, NAMES_IN_CAMEL_CASE } OptionNames;

/* Rewrites the options in some sentences for a caller. */
void spell_options(Buffer *sentences, OptionNames names);

/* Adds the error with its details, as the caller is to see it. */
void add_outcome_error(Buffer *out, const Outcome *outcome, OptionNames names);

/* Frees an outcome's memory, and leaves it as that of a call that has not begun. */
void outcome_clear(Outcome *outcome);
