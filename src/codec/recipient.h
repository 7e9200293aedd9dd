/* One RecipientInfo, between its bytes and its model. */
#pragma once

#include "codec/model.h"
#include "codec/rule.h"

/* One item of a list in a message, as it was sent. */
typedef struct {
    const char *list; /* the field's name */
    size_t number;    /* from 1; 0 for a bare RecipientInfo */
    Span bytes;
    uint64_t offset;
} Item;

/* Decodes and checks a recipient, and fills in what it can. It is usable unless the checker gets a
 * problem. content is the message's cipher, or NULL. */
void recipient_read(Checker *checker, Recipient *recipient, const Item *item,
                    const CipherSpec *content);

/* Whether a well-framed value has the outline of a RecipientInfo or a PasswordRecipientInfo. */
bool looks_like_recipient(Span bytes);

/* Each returns DER in the arena, whose failure the caller checks. */
Span recipient_write(Arena *arena, const Recipient *recipient);

/* What the KDF of a kari (RFC 5753, 7.2) or a KEMRI (RFC 9629, 5) binds its KEK to. */
Span recipient_kdf_info(Arena *arena, const Recipient *recipient);

/* The AlgorithmIdentifier of RSA-KEM, which is also its SMIMECapability (RFC 5990, 2.4). */
Span rsa_kem_identifier_write(Arena *arena, const Recipient *recipient);

/* Adds an encoded Name as text that is safe to show, such as "CN=Ada, O=Example". */
void add_name_text(Buffer *out, Arena *arena, Span name);
