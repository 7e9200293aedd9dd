/* The keys that a recipient names. Key agreement may name many, and a password names none. */
#pragma once

#include "core/recipient/table.h"
#include "core/schema/list.h"

KeyName name_of_encrypted_key(const RecipientEncryptedKey_t *key);

typedef struct {
    Recipient *recipient;
    const KeyName *only; /* until it has been given */
    List keys;
    /* Of the holder at hand. */
    KeyName name;
    Span item; /* its RecipientEncryptedKey, if it has one */
} Holders;

Holders holders_open(Recipient *recipient);

/* Returns false at the end. It must be called until then, or else holders_close() must. A lack of
 * memory fails the recipient's arena. */
bool holders_next(Holders *holders);
void holders_close(Holders *holders);

/* Returns the first in a list of keys that is the holder at hand, or NULL. */
const Key *holder_among(const Holders *holders, const Key *keys);

/* Adds words for the holder at hand: its subject if it is among the known keys, or else its name.
 */
void add_holder(Buffer *out, const Holders *holders, const Key *known);

/* Adds a key-agreement recipient with other items in place of its keys. */
void add_with_keys(Buffer *out, const Recipient *recipient, Span items);
