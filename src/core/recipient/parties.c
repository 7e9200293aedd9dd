/* The keys and secrets that a request speaks of, and a quick way to find those that a recipient may
 * be for. */
#include "core/recipient/recipient.h"

/* A value in the index is a party's role and then its place in the list. */
enum { PLACES = 1 << 28 };

/* Names that match give the same bytes. */
static Span index_key(Arena *arena, MaterialKind kind, const KeyName *name) {
    Buffer key = {0};
    if (!name) {
        buffer_add_byte(&key, (uint8_t)kind);
    } else if (name->issuer.data) {
        buffer_add_text(&key, "issuer ");
        buffer_add(&key, comparable_name(arena, name->issuer));
        buffer_add_byte(&key, '\0');
        buffer_add(&key, serial_digits(name->serial));
    } else {
        buffer_add_text(&key, "key ");
        buffer_add(&key, name->key_id);
    }
    return arena_adopt(arena, &key);
}

static void index_under(Parties *parties, const Party *party, const KeyName *name) {
    index_add(&parties->names, index_key(&parties->arena, party->material->kind, name),
              (size_t)party->role * PLACES + parties->indexed);
}

static void index_party(Parties *parties, const Party *party) {
    const Key *key = party->material->keys;
    if (!key) {
        index_under(parties, party, NULL);
        return;
    }
    const KeyName *name = key->certificates ? &key->certificates->name : &(KeyName){0};
    if (key->id.data)
        index_under(parties, party, &(KeyName){.key_id = key->id});
    if (name->key_id.data && !(key->id.data && span_equal(name->key_id, key->id)))
        index_under(parties, party, &(KeyName){.key_id = name->key_id});
    if (name->issuer.data)
        index_under(parties, party, name);
}

static void forget_index(Parties *parties) {
    buffer_free(&parties->names.entries);
    arena_free(&parties->arena);
    parties->indexed = 0;
}

bool parties_find(Candidates *found, Parties *parties, MaterialKind kind, const KeyName *name,
                  Error *error) {
    *found = (Candidates){(const Party *)parties->list.data};
    for (; parties->indexed < parties->list.size / sizeof(Party); parties->indexed++)
        index_party(parties, &found->list[parties->indexed]);
    if (parties->indexed == 0)
        return true;
    ArenaMark mark = arena_mark(&parties->arena);
    Span key = index_key(&parties->arena, kind, name);
    if (parties->arena.failed || parties->names.entries.failed) {
        forget_index(parties);
        return fail_memory(error);
    }
    found->range = index_range(&parties->names, key);
    arena_rewind(&parties->arena, mark);
    return true;
}

const Party *candidate_at(const Candidates *candidates, size_t index) {
    return &candidates->list[candidates->range.first[index].value % PLACES];
}

bool parties_find_certificate(const Key **key, Parties *parties, const Rids *rids, Error *error) {
    Candidates found;
    *key = NULL;
    if (!parties_find(&found, parties, MATERIAL_KEYS, &rids->name, error))
        return false;
    for (size_t i = 0; !*key && i < candidate_count(&found); i++)
        if (candidate_at(&found, i)->material->keys->certificates)
            *key = candidate_at(&found, i)->material->keys;
    return true;
}

void parties_free(Parties *parties) {
    forget_index(parties);
    buffer_free(&parties->list);
}
