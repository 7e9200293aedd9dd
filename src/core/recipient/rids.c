/* Whom a recipient is for. Key agreement may have many keys, each with its own rid (RFC 5652's
 * RecipientIdentifier). Any other recipient counts as one, and that of a password has no name. */
#include "core/recipient/recipient.h"

Rids rids_open(Recipient *recipient) {
    return (Rids){recipient, list_open(&asn_DEF_RecipientEncryptedKey, recipient->facts.keys)};
}

bool rids_next(Rids *rids) {
    const RecipientFacts *facts = &rids->recipient->facts;
    Span before = rids->keys.rest;
    if (rids->number++ == 0 && before.size == 0) {
        rids->name = facts->name ? *facts->name : (KeyName){0};
        return true;
    }
    const RecipientEncryptedKey_t *key = list_next(&rids->keys);
    rids->item = span_first(before, before.size - rids->keys.rest.size);
    if (key)
        rids->name = BY_SIZE(name_of_encrypted_key(key), (KeyName){0});
    else
        rids_close(rids);
    return key != NULL;
}

void rids_close(Rids *rids) {
    list_close(&rids->keys, &rids->recipient->arena);
}

/* The keys are the last field. Apple's form has an explicit tag around all. */
void add_with_keys(Buffer *out, const Recipient *recipient, Span items) {
    Span fields = value_contents(recipient->place.bytes), rest = fields, last = NO_SPAN;
    for (Value field; value_take(&field, &rest);)
        last = field.whole;
    Span before = span_first(fields, (size_t)(last.data - fields.data));
    uint64_t size = before.size + framed_size(items.size);
    if (recipient->place.bytes.data != recipient->item.bytes.data)
        header_add(out, recipient->item.bytes.data[0], framed_size(size));
    header_add(out, recipient->place.bytes.data[0], size);
    buffer_add(out, before);
    header_add(out, TAG_SEQUENCE, items.size);
    buffer_add(out, items);
}

/* ---- In words ---- */

enum { MOST_NAMED = 5, LONGEST_NAME = 400 };

static void add_key_name(Buffer *out, const KeyName *name) {
    if (name->issuer.size + name->serial.size + name->key_id.size > LONGEST_NAME) {
        buffer_add_text(out, "a key whose name is too long to show");
    } else if (name->issuer.data) {
        buffer_add_text(out, "the certificate from ");
        BY_SIZE(add_name_text, buffer_add_hex)(out, name->issuer);
        buffer_add_text(out, " with the serial number ");
        buffer_add_hex(out, BY_SIZE(serial_digits(name->serial), name->serial));
    } else {
        buffer_add_text(out, "the key with the identifier ");
        buffer_add_hex(out, name->key_id);
    }
}

static void add_key_text(Buffer *out, const Key *key) {
    const X509 *certificate = key->certificates;
    if (certificate)
        BY_SIZE(add_name_text, buffer_add_hex)(out, certificate->subject);
    if (certificate && BY_SIZE(!may_share_its_name(certificate), true))
        return;
    buffer_add_text(out, certificate ? ", " : "");
    add_key_name(out, &(KeyName){.key_id = key->id});
}

void add_material_text(Buffer *out, const KeyMaterial *material) {
    if (material->keys) {
        add_key_text(out, material->keys);
        return;
    }
    buffer_add_text(out, material->kind == MATERIAL_PASSWORD ? "a password" : "a KEK");
    if (material->kek_id.data && material->kek_id.size <= LONGEST_NAME) {
        buffer_add_text(out, " with the identifier ");
        buffer_add_hex(out, material->kek_id);
    }
}

void add_rid_text(Buffer *out, const Rids *rids, const Key *key) {
    const Recipient *recipient = rids->recipient;
    if (key && key->certificates)
        add_key_text(out, key);
    else if (rids->name.issuer.data || rids->name.key_id.data)
        add_key_name(out, &rids->name);
    else if (recipient->needs == MATERIAL_PASSWORD || recipient->needs == MATERIAL_KEK)
        add_material_text(out, &(KeyMaterial){recipient->needs, .kek_id = recipient->facts.kek_id});
    else
        buffer_print(out, "a recipient of type %s", recipient->kind->name);
}

static void add_given_key(Buffer *out, const Key *key) {
    buffer_add_text(out, "\n  a key that was given ");
    if (!key->certificates) {
        buffer_print(out, "is of type %s, with no certificate and the identifier ",
                     algorithm(key->type)->name);
        buffer_add_hex(out, key->id);
        return;
    }
    buffer_add_text(out, "is that of ");
    add_key_text(out, key);
    buffer_add_text(out, ": ");
    add_key_name(out, &key->certificates->name);
}

static void add_given_keys(Buffer *out, const Credentials *credentials) {
    size_t count = 0;
    const Credential *credential = credentials->first;
    for (size_t i = 0; i < credentials->count; i++, credential = credential->next)
        for (const Key *key = credential->material.keys; key; key = key->next)
            if (++count <= MOST_NAMED)
                add_given_key(out, key);
    if (count > MOST_NAMED)
        buffer_print(out, "\n  and %zu more keys were given", count - MOST_NAMED);
}

static void add_first_rid(Buffer *out, Recipient *recipient) {
    Rids rids = rids_open(recipient);
    if (rids_next(&rids))
        add_rid_text(out, &rids, NULL);
    rids_close(&rids);
    buffer_add_text(out, recipient->is_shared ? ", and others" : "");
    out->failed |= recipient->arena.failed;
}

void add_recipients_text(Buffer *out, const RecipientList *recipients,
                         const Credentials *credentials) {
    if (recipients->count == 0)
        return;
    Recipient recipient = {0};
    Error unused;
    buffer_print(out, "\n  it has %zu recipient%s:", recipients->count,
                 recipients->count == 1 ? "" : "s");
    for (size_t i = 0; i < MOST_NAMED && recipient_next_item(&recipient.item, recipients); i++) {
        out->failed |= !recipient_read(&recipient, recipients, &unused);
        buffer_print(out, "\n    %zu: ", recipient_number(&recipient));
        if (!out->failed)
            add_first_rid(out, &recipient);
    }
    arena_free(&recipient.arena);
    if (recipients->count > MOST_NAMED)
        buffer_print(out, "\n    and %zu more", recipients->count - MOST_NAMED);
    add_given_keys(out, credentials);
}
