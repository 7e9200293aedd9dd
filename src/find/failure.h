/* Decides which of several errors the user is told. */
#pragma once

#include "base/error.h"

/* Where an error comes from. */
typedef enum {
    FROM_NO_ENVELOPE,   /* nothing was found */
    FROM_GUESSED_CMS,   /* the search found CMS of another type */
    FROM_OTHER_FORMAT,  /* the input is of a format that has a name */
    FROM_LAYERS_OPTION, /* "layers" kept the reading from looking */
    FROM_OTHER_CMS,     /* the input is CMS of another type */
    FROM_LAYER_BESIDE,  /* a layer that holds no wanted envelope */
    FROM_READING,       /* it stopped, or a layer failed after its envelope had ended */
    FROM_ENVELOPE,      /* the operation on it */
    FROM_LAYER_AROUND,  /* a layer that holds it */
    FROM_VERDICT        /* the operation would lose data */
} ErrorSource;

/* Zeroed, there is none. */
typedef struct {
    Error error;
    ErrorSource source;
} Failure;

/* Keeps an error if it outranks the one so far, and returns whether it did. */
bool failure_offer(Failure *failure, ErrorSource source, const Error *error);
