/* Encrypts a CEK again from the pieces of a real wrap, with a flaw between formatting and
 * encrypting. */
#pragma once

#include "workbench/sample.h"

/* Replaces the encrypted key of the sample's last recipient by one with the recipe's flaw. */
MUST_USE bool put_flaw_in(Sample *sample, Span cek, Error *error);
