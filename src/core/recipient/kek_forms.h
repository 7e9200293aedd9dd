/* Some writers derive a KEK in another way than their RFC says, and nothing in the message shows
 * it. So a recipient may stand for several KEKs. */
#pragma once

#include "core/recipient/kind.h"

enum { MOST_KEK_FORMS = 4 };

/* Zeroed, there is none. The standard one comes first. The owner wipes it. */
typedef struct {
    Secret keks[MOST_KEK_FORMS];
    const char *departures[MOST_KEK_FORMS]; /* what to note if that KEK is the right one */
    size_t count;
} KekForms;

/* Returns the place for one more. */
static inline Secret *kek_forms_add(KekForms *forms, const char *departure) {
    forms->departures[forms->count] = departure;
    return &forms->keks[forms->count++];
}

/* Like unwrap_cek(), with the first KEK that is right. It tries each whatever the others gave, so
 * that the time does not tell which. */
MUST_USE bool unwrap_cek_with_any(const Trial *trial, const CipherSpec *wrap, const KekForms *forms,
                                  Span wrapped);
