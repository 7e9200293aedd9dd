/* The table of recipient kinds, and reading, describing and making a recipient of any of them. */
#pragma once

#include "core/recipient/kind.h"

/* The recipients of a message, or one bare RecipientInfo. */
typedef struct {
    Location place; /* a root */
    bool is_bare;
    size_t count;
    const CipherSpec *content; /* NULL if it is not known or not supported */
    const Settings *settings;
    Listener *listener; /* may be NULL */
} RecipientList;

RecipientList bare_recipient(Span bytes, const Settings *settings);

/* Whether a well-framed value has the outline of a RecipientInfo or a PasswordRecipientInfo. */
bool looks_like_recipient(Span bytes);

/* Moves a recipient's item on to the next, or from a zeroed one to the first. Returns false at the
 * end. */
bool recipient_next_item(Location *item, const RecipientList *list);

/* Decodes and checks the recipient at its item, in place of the one read before. It is usable
 * unless it has a problem. Returns false only if memory ran out. The caller starts with a zeroed
 * recipient, and frees its arena at the end. */
MUST_USE bool recipient_read(Recipient *recipient, const RecipientList *list, Error *error);

/* Recipients count from 1. */
static inline size_t recipient_number(const Recipient *recipient) {
    return recipient->item.number ? recipient->item.number : 1;
}

void recipient_describe(const Recipient *recipient, Printer *printer);

/* The first octet that a recipient has in a message. */
uint8_t recipient_tag(const Recipient *recipient);

/* The least version of an EnvelopedData that has this encoded recipient (RFC 5652, 6.1). */
int64_t recipient_envelope_version(const Value *recipient);

/* A recipient whose algorithms are chosen. */
typedef struct {
    const RecipientKind *kind;
    void *state;
} NewRecipient;

MUST_USE bool recipient_choose(NewRecipient *recipient, const WrapContext *context);

/* Adds its DER. */
MUST_USE bool recipient_make(Buffer *out, const NewRecipient *recipient,
                             const WrapContext *context);
