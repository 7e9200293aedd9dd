/* Reads an input through all its layers, and numbers the envelopes in it. */
#pragma once

#include "find/state.h"

/* The reading must not move afterwards. containers counts the layers around its input. */
void reading_start(Reading *reading, unsigned containers);
MUST_USE bool reading_write(Reading *reading, Span bytes);

/* Fails, and says what the input is instead, if the wanted envelope was not there. */
MUST_USE bool reading_finish(Reading *reading);
void reading_free(Reading *reading);

/* ---- For layers ---- */

/* Gives a number to an envelope that is too damaged to read. */
MUST_USE bool reading_add_damaged(Part *part, const Error *damage);

/* Fails with the reason why an envelope in this part cannot be rewritten, if there is one. */
MUST_USE bool check_rewritable(const Part *part);
