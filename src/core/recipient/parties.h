/* The keys and secrets that a request speaks of, and a quick way to find those that a recipient may
 * be for. */
#pragma once

#include "base/span_index.h"
#include "core/recipient/rids.h"

typedef enum { PARTY_REMOVED, PARTY_KEPT, PARTY_ADDED, PARTY_KNOWN } PartyRole;

typedef struct {
    PartyRole role;
    const KeyMaterial *material; /* a password, a KEK, or one public key */
    RecipientKey *recipient;     /* what is made for one who is kept or added */
    size_t removal;              /* which call removes them, from 0 */
} Party;

/* Zeroed, there are none. */
typedef struct {
    Buffer list;
    SpanIndex names;
    size_t indexed;
    Arena arena;
} Parties;

/* The caller checks the list. */
static inline void parties_add(Parties *parties, Party party) {
    buffer_add(&parties->list, span_of(&party, sizeof party));
}

/* Some of the parties, in the order of their roles. */
typedef struct {
    const Party *list;
    IndexRange range;
} Candidates;

/* Finds the keys that have this name or, if it is NULL, the secrets of this kind. */
MUST_USE bool parties_find(Candidates *found, Parties *parties, MaterialKind kind,
                           const KeyName *name, Error *error);

static inline size_t candidate_count(const Candidates *candidates) {
    return candidates->range.count;
}

const Party *candidate_at(const Candidates *candidates, size_t index);

/* Stores the first key with a certificate that has this rid's name, or NULL. */
MUST_USE bool parties_find_certificate(const Key **key, Parties *parties, const Rids *rids,
                                       Error *error);
void parties_free(Parties *parties);
