#include "recipient/unlock.h"

#include "keys/derive.h"
#include "recipient/kinds.h"
#include "recipient/skipped.h"

/* Recipients that name a key come first, which spares a private operation on each of the others.
 * PKCS #1 v1.5 comes last, because trying it cannot tell whether it worked. */
typedef enum { NAMED_ONES, THE_OTHERS, NAMED_PKCS1, OTHER_PKCS1 } Pass;

typedef struct {
    const Message *message;
    const Keyring *keyring;
    Unlocked *unlocked;
    Entry entry;
    Attempt attempt;
    Error failure; /* of the last attempt */
    size_t credential_number;
    Budget budget;
    Skipped skipped;
    bool found, saw_pkcs1;
    Error *error;
} Search;

static bool key_fits(const KeyItem *key, const Recipient *recipient) {
    if (recipient->kind == KARI) {
        size_t size = coordinate_size(key->curve), point = recipient->originator_point.size;
        return key->type == OID_EC && (point == 1 + size || point == 1 + 2 * size);
    }
    /* RSA-KEM must fail in one way only, so its sizes are left to the attempt. */
    if (recipient->kind == KEMRI || recipient->scheme.id == OID_RSA_KEM)
        return key->type != OID_EC;
    size_t size = recipient->slots[0].encrypted_key.size;
    return key->type == OID_RSA && size <= key->rsa.modulus.size &&
           size + 4 > key->rsa.modulus.size;
}

static bool fits(const Party *credential, const Recipient *recipient) {
    PartyKind kind = credential_kind(recipient);
    if (credential->kind == PARTY_TOKEN)
        return kind == PARTY_KEK && recipient->wrap.algorithm.id == credential->token_cipher;
    if (credential->kind != kind)
        return false;
    if (kind == PARTY_KEY)
        return key_fits(&credential->key->item, recipient);
    return kind == PARTY_PASSWORD ||
           (mask_size_fits(recipient->wrap.sizes, credential->bytes.size) &&
            (!credential->kek_id.data ||
             (recipient->kind == KEKRI &&
              span_equal(credential->kek_id, recipient->slots[0].name.key_id))));
}

/* Finds the KEK, for the kinds in which one KEK serves every slot. */
static bool find_kek(Secret *kek, Search *search) {
    const Attempt *attempt = &search->attempt;
    const Party *credential = attempt->credential;
    const Recipient *recipient = attempt->recipient;
    if (recipient->kind == KARI)
        return agree_on_kek(kek, attempt);
    if (credential->kind != PARTY_PASSWORD) {
        secret_set(kek, credential->bytes);
        return true;
    }
    kek->size = recipient->wrap.key_size;
    return budget_spend(&search->budget, &recipient->kdf, attempt->error) &&
           derive_from_password(kek, &recipient->kdf, credential->bytes, attempt->error);
}

static void record(Search *search, Mask mask) {
    Unlocked *unlocked = search->unlocked;
    size_t number = search->entry.item.number;
    unlocked->credential = mask_select(mask, search->credential_number, unlocked->credential);
    unlocked->recipient = mask_select(mask, number ? number : 1, unlocked->recipient);
    unlocked->slot_count = search->entry.recipient.slot_count;
}

/* kek has size 0 until a slot has needed it. */
static bool try_slot(Search *search, const KeySlot *slot, Secret *kek) {
    const Attempt *attempt = &search->attempt;
    Candidate *candidate = &search->unlocked->candidate;
    switch (attempt->recipient->scheme.id) {
    case OID_RSA: {
        Mask before = candidate->good;
        search->unlocked->uncertain = true;
        if (!unlock_pkcs1(candidate, attempt))
            return false;
        record(search, ~before);
        return fail_unwrap(attempt->error);
    }
    case OID_RSA_OAEP:
        return unlock_oaep(&candidate->cek, attempt);
    case OID_RSA_KEM:
    case OID_KEM_RSA:
        return unlock_rsa_kem(&candidate->cek, attempt);
    default:
        return (kek->size || find_kek(kek, search)) &&
               unlock_with_kek(&candidate->cek, attempt, secret_span(kek), slot->encrypted_key);
    }
}

static bool try_slots(Search *search, bool want_named) {
    const Party *credential = search->attempt.credential;
    const Entry *entry = &search->entry;
    Secret kek = {.size = 0};
    bool ok = true;
    for (size_t i = 0; ok && !search->found && i < entry->recipient.slot_count; i++) {
        const KeySlot *slot = &entry->recipient.slots[i];
        bool named = true;
        if (credential->key)
            ok = key_is_named(credential->key, &slot->name, &named, search->error);
        if (!ok || named != want_named)
            continue;
        search->found = try_slot(search, slot, &kek);
        if (search->found || search->failure.status == CMSENV_DENIED) {
            search->skipped.tried++;
        } else if (search->failure.status == CMSENV_SYSTEM) {
            ok = fail_with(search->error, &search->failure);
        } else {
            error_locate_item(&search->failure, &entry->item);
            skipped_add(&search->skipped, entry, &search->failure, credential);
            break;
        }
    }
    secret_wipe(&kek);
    return ok;
}

static bool visit(Search *search, Pass pass) {
    Entry *entry = &search->entry;
    const Party *credential = search->attempt.credential;
    if (!message_read_entry(search->message, entry, search->error))
        return false;
    bool pkcs1 = entry->recipient.kind == KTRI && entry->recipient.scheme.id == OID_RSA;
    if (pkcs1 && !search->keyring->allow_pkcs1 && !entry->problem.status) {
        error_set(&entry->problem, CMSENV_UNSUPPORTED,
                  "RSA PKCS #1 v1.5 is off, since it invites padding oracles; the option "
                  "allow-rsa-pkcs1 turns it on");
        error_locate_item(&entry->problem, &entry->item);
    }
    if (entry->problem.status) {
        skipped_add(&search->skipped, entry, &entry->problem, credential);
        return true;
    }
    search->skipped.wanted |= 1U << credential_kind(&entry->recipient);
    search->saw_pkcs1 |= pkcs1;
    if (pkcs1 != (pass >= NAMED_PKCS1) || !fits(credential, &entry->recipient))
        return true;
    return try_slots(search, pass == NAMED_ONES || pass == NAMED_PKCS1);
}

static bool walk(Search *search, Pass pass) {
    search->entry.item = (Item){0};
    while (!search->found && next_item(&search->entry.item, &search->message->recipients))
        if (!visit(search, pass))
            return false;
    return true;
}

/* Walks the named recipients, then the others, with each credential. */
static bool try_credentials(Search *search, Pass named) {
    search->credential_number = 0;
    for (const Party *credential = search->keyring->credentials->first;
         credential && !search->found; credential = credential->next) {
        size_t tried = search->skipped.tried;
        search->credential_number++;
        search->attempt.credential = credential;
        search->budget = budget_of(search->message->checker.limits);
        if (!walk(search, named))
            return false;
        bool settled = named == NAMED_PKCS1 && search->skipped.tried > tried;
        if (credential->key && !credential->named_only && !settled && !walk(search, named + 1))
            return false;
    }
    return true;
}

bool unlock(Unlocked *unlocked, const Message *message, const Keyring *keyring, Error *error) {
    *unlocked = (Unlocked){0};
    if (keyring->credentials->count == 0)
        return FAIL(error, CMSENV_USAGE, "no password, KEK or key was given");
    Search search = {.message = message,
                     .keyring = keyring,
                     .unlocked = unlocked,
                     .skipped = {.list = keyring->details},
                     .error = error};
    search.attempt =
        (Attempt){NULL, &search.entry.recipient,
                  message->cipher_is_usable ? &message->cipher : NULL, &search.failure};
    bool ok = try_credentials(&search, NAMED_ONES) &&
              (search.found || !search.saw_pkcs1 || try_credentials(&search, NAMED_PKCS1));
    if (search.found) {
        unlocked->candidate.good = MASK_TRUE;
        record(&search, MASK_TRUE);
        buffer_truncate(keyring->details, 0);
    }
    arena_free(&search.entry.arena);
    return ok && (search.found || unlocked->uncertain || skipped_explain(&search.skipped, error));
}
