/* Turns the account of an input into each operation's verdict. No layer decides what may be lost.
 */
#pragma once

#include "find/reading.h"

/* Fails if an input may not be replaced by its envelope's plaintext, which may be a mail
 * with the same header. */
MUST_USE bool verdict_on_replacing(const Reading *reading, bool keeps_header);

/* Fails if peeling would drop a part of the plaintext that this reading is of. */
MUST_USE bool verdict_on_peeling(const Reading *reading, bool is_plaintext);

/* Fails if a part would not stay valid with a new envelope in it. */
MUST_USE bool verdict_on_rewriting(const Part *part);

/* Notes what could not be read. */
void note_unread(const Reading *reading, Buffer *notice);

/* These note what peeling drops: a preamble, or all that the input has beside the envelope. */
void note_preamble(const Reading *reading, Buffer *notice);
void note_left_out(const Reading *reading, Buffer *notice);
