/* Counts how often each string of bytes is met. */
#pragma once

#include "base/buffer.h"

typedef struct {
    uint64_t hash, count;
    size_t start, size; /* in the keys */
} TallyEntry;

/* Zeroed, it is empty. */
typedef struct {
    TallyEntry *slots; /* those with a count are in use */
    size_t slot_count, count;
    Buffer keys;
} Tally;

/* Counts a key once more, and stores how often it was met before. */
MUST_USE bool tally_add(Tally *tally, uint64_t *before, Span key, Error *error);
void tally_free(Tally *tally);

static inline Span tally_key(const Tally *tally, const TallyEntry *entry) {
    return span_of(tally->keys.data + entry->start, entry->size);
}
