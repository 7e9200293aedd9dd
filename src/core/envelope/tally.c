/* Counts how often each string of bytes is met. */
#include "core/envelope/request.h"

/* Returns the key's slot, or the free one where it belongs. */
static TallyEntry *slot_for(const Tally *tally, uint64_t hash, Span key) {
    TallyEntry *slot;
    for (uint64_t at = hash; slot = &tally->slots[at % tally->slot_count], slot->count; at++)
        if (slot->hash == hash && span_equal(tally_key(tally, slot), key))
            break;
    return slot;
}

static bool grow(Tally *tally) {
    Tally old = *tally;
    size_t count = old.slot_count ? 2 * old.slot_count : 16;
    TallyEntry *slots = memory_new_zeroed(count * sizeof *slots);
    if (!slots)
        return false;
    tally->slots = slots;
    tally->slot_count = count;
    for (size_t i = 0; i < old.slot_count; i++)
        if (old.slots[i].count)
            *slot_for(tally, old.slots[i].hash, tally_key(tally, &old.slots[i])) = old.slots[i];
    memory_free(old.slots);
    return true;
}

/* A sender chooses the keys, so a hash that anyone could steer would make this slow. */
bool tally_add(Tally *tally, uint64_t *before, Span key, Error *error) {
    uint8_t digest[HASH_MAX];
    uint64_t hash;
    if (!hash_parts(digest, HASH_SHA256, &key, 1, error))
        return false;
    memcpy(&hash, digest, sizeof hash);
    if (2 * tally->count >= tally->slot_count && !grow(tally))
        return fail_memory(error);
    TallyEntry *slot = slot_for(tally, hash, key);
    if (slot->count == 0) {
        *slot = (TallyEntry){hash, 0, tally->keys.size, key.size};
        tally->keys.failed = false;
        buffer_add(&tally->keys, key);
        if (!buffer_check(&tally->keys, error))
            return false;
        tally->count++;
    }
    *before = slot->count++;
    return true;
}

void tally_free(Tally *tally) {
    memory_free(tally->slots);
    buffer_free(&tally->keys);
    *tally = (Tally){0};
}
