/* Works out which recipients a rewrapped message has. */
#pragma once

#include "core/envelope/request.h"
#include "core/recipient/table.h"

/* Zeroed, it is empty. */
typedef struct {
    Buffer recipients; /* encoded */
    Buffer is_present; /* a byte for each of the request's: whether a kept recipient is it */
    bool has_dropped;
} Roster;

/* Takes the old recipients but those that the request removes, and that of this number, which may
 * be 0. If it is only a trial, it notes and counts nothing. */
MUST_USE bool roster_keep(Roster *roster, Request *request, const RecipientList *old,
                          size_t replaced, bool is_trial);

/* Whether the roster has dropped anyone, or lacks one of the request's recipients. */
bool roster_changes(const Roster *roster);

/* Adds those that it lacks. */
MUST_USE bool roster_complete(Roster *roster, Request *request, Span cek,
                              const CipherSpec *content);
void roster_free(Roster *roster);
