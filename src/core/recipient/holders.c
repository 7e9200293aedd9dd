#include "core/recipient/holders.h"

KeyName name_of_encrypted_key(const RecipientEncryptedKey_t *key) {
    if (key->rid.present == KeyAgreeRecipientIdentifier_PR_rKeyId)
        return (KeyName){.key_id = BYTES_OF(key->rid.choice.rKeyId.subjectKeyIdentifier)};
    return name_of_certificate(&key->rid.choice.issuerAndSerialNumber);
}

Holders holders_open(Recipient *recipient) {
    return (Holders){recipient, recipient->facts.name,
                     list_open(&asn_DEF_RecipientEncryptedKey, recipient->facts.keys)};
}

bool holders_next(Holders *holders) {
    Span before = holders->keys.rest;
    if (holders->only) {
        holders->name = *holders->only;
        holders->only = NULL;
        return true;
    }
    const RecipientEncryptedKey_t *key = list_next(&holders->keys);
    holders->item = span_first(before, before.size - holders->keys.rest.size);
    if (key)
        holders->name = name_of_encrypted_key(key);
    else
        holders_close(holders);
    return key != NULL;
}

void holders_close(Holders *holders) {
    list_close(&holders->keys, &holders->recipient->arena);
}

const Key *holder_among(const Holders *holders, const Key *keys) {
    while (keys && !key_is_named(keys, &holders->name, &holders->recipient->arena))
        keys = keys->next;
    return keys;
}

void add_holder(Buffer *out, const Holders *holders, const Key *known) {
    enum { LONGEST = 400 };
    const Key *key = holder_among(holders, known);
    const KeyName *name = &holders->name;
    if (key && key->certificates) {
        add_name_text(out, key->certificates->subject);
    } else if (name->issuer.size + name->serial.size + name->key_id.size > LONGEST) {
        buffer_add_text(out, "a key whose name is too long to show");
    } else if (name->issuer.data) {
        buffer_add_text(out, "the certificate from ");
        add_name_text(out, name->issuer);
        buffer_add_text(out, " with the serial number ");
        buffer_add_hex(out, serial_digits(name->serial));
    } else {
        buffer_add_text(out, "the key with the identifier ");
        buffer_add_hex(out, name->key_id);
    }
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
