/* Tries the classic wrong readings of RFC 3211 on a recipient that a password does not open. This
 * is a diagnosis: it takes no care of time, and nothing is ever opened by it. */
#pragma once

#include "core/recipient/kind.h"

/* A mistake that fits. */
typedef struct {
    const char *what, *cure; /* the second has the section */
    const char *detail;      /* goes after the first; it may be empty */
    Secret cek;              /* of size 0 if the mistake has destroyed it */
    Location place;          /* of the recipient */
} Guess;

/* Adds each to the trial's guesses. Each derivation is taken from the trial's work, and those that
 * are left over at the limit are not tried. */
MUST_USE bool guess_mistakes(const Trial *trial, const PasswordKdf *kdf, const CipherSpec *wrap,
                             Span wrapped);
