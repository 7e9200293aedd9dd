#include "core/recipient/addressees.h"

#include "core/recipient/holders.h"

enum { MOST_NAMED = 5, LONGEST_VALUE = 200 };

/* Adds a value that inspect shows for the recipient, after some words, if it has that value. */
static bool add_value(Buffer *out, const char *words, const Recipient *recipient, const char *key) {
    Printer printer;
    printer_pick(&printer, key);
    recipient_describe(recipient, &printer);
    bool is_long = printer.text.size > LONGEST_VALUE;
    if (printer.found)
        buffer_print(out, "%s%s", words,
                     is_long ? "(too long to show)" : buffer_text(&printer.text));
    out->failed |= printer.text.failed;
    buffer_free(&printer.text);
    return printer.found;
}

void add_addressee(Buffer *out, Recipient *recipient, const Key *known) {
    Holders holders = holders_open(recipient);
    if (recipient->needs == MATERIAL_PASSWORD) {
        buffer_add_text(out, "a password");
    } else if (recipient->needs == MATERIAL_KEK) {
        buffer_add_text(out, "a KEK");
        add_value(out, " with the identifier ", recipient, "key_id");
    } else if (holders_next(&holders)) {
        add_holder(out, &holders, known);
        holders_close(&holders);
    } else {
        buffer_print(out, "a recipient of type %s", recipient->kind->name);
    }
    if (recipient->is_shared)
        buffer_add_text(out, ", and others");
    out->failed |= recipient->arena.failed;
}

static void add_key(Buffer *out, const Key *key) {
    const X509 *certificate = key->certificates;
    buffer_add_text(out, "\n  a key that was given ");
    if (!certificate) {
        buffer_print(out, "is of type %s, with no certificate and the identifier ",
                     algorithm(key->type)->name);
        buffer_add_hex(out, key->id);
        return;
    }
    buffer_add_text(out, "is that of ");
    add_name_text(out, certificate->subject);
    buffer_add_text(out, ": the certificate from ");
    add_name_text(out, certificate->name.issuer);
    buffer_add_text(out, " with the serial number ");
    buffer_add_hex(out, serial_digits(certificate->name.serial));
}

static void add_keys(Buffer *out, const Credentials *credentials) {
    size_t count = 0;
    const Credential *credential = credentials->first;
    for (size_t i = 0; i < credentials->count; i++, credential = credential->next)
        for (const Key *key = credential->material.keys; key; key = key->next)
            if (++count <= MOST_NAMED)
                add_key(out, key);
    if (count > MOST_NAMED)
        buffer_print(out, "\n  and %zu more keys were given", count - MOST_NAMED);
}

void add_addressees(Buffer *out, const RecipientList *recipients, const Credentials *credentials) {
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
            add_addressee(out, &recipient, NULL);
    }
    arena_free(&recipient.arena);
    if (recipients->count > MOST_NAMED)
        buffer_print(out, "\n    and %zu more", recipients->count - MOST_NAMED);
    add_keys(out, credentials);
}
