/* Whom a recipient is for. Key agreement may have many keys, each with its own rid (RFC 5652's
 * RecipientIdentifier). Any other recipient counts as one, and that of a password has no name. */
#pragma once

#include "core/recipient/table.h"
#include "core/schema/list.h"

typedef struct {
    Recipient *recipient;
    List keys;
    size_t number;
    /* Of the one at hand. */
    KeyName name;
    Span item; /* its RecipientEncryptedKey, if it has one */
} Rids;

Rids rids_open(Recipient *recipient);

/* Returns false at the end. It must be called until then, or else rids_close() must. A lack of
 * memory fails the recipient's arena. */
bool rids_next(Rids *rids);
void rids_close(Rids *rids);

/* Adds a few words on a password, a KEK or a public key, and nothing secret. */
void add_material_text(Buffer *out, const KeyMaterial *material);

/* Adds a few words on whom the one at hand is for. key is theirs, or NULL if that is not known. */
void add_rid_text(Buffer *out, const Rids *rids, const Key *key);

/* For when nothing opens a message: adds lines, each after a line end, on whom it is for and whose
 * keys were given. They hold nothing that depends on a secret. */
void add_recipients_text(Buffer *out, const RecipientList *recipients,
                         const Credentials *credentials);

/* Adds a key-agreement recipient with other items in place of its keys. */
void add_with_keys(Buffer *out, const Recipient *recipient, Span items);
