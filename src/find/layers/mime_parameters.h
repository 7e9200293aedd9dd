/* Reads the value of a MIME field, with its parameters (RFC 2045, 5.1; RFC 2231). */
#pragma once

#include "base/text.h"

enum { MOST_PARAMETERS = 64 };

typedef struct {
    struct {
        Span name, value;
    } each[MOST_PARAMETERS];
    size_t count;
} MimeParameters;

/* Moves a word off the front of rest, with the white space and comments around it. */
Span take_token(Span *rest);

/* rest is what follows the field's first token. Values are unquoted in place. */
void parameters_read(MimeParameters *parameters, Span rest);

/* Returns the first value of a name, joined from its pieces and decoded, in the part of room that
 * it used. It is empty if there is none. */
Span parameter_value(Output room, const MimeParameters *parameters, const char *name);

/* The same for the name of a file, which many writers also encode as RFC 2047 does a subject. */
Span parameter_file_name(Output room, const MimeParameters *parameters, const char *name);
