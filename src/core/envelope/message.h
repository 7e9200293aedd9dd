/* A filter that reads and checks a binary message. It fails only if the rest cannot be read; a
 * broken rule goes to the listener and, if it blocks, to the problem. */
#pragma once

#include "core/envelope/framer.h"
#include "core/recipient/recipient.h"

typedef enum {
    ENVELOPED,
    AUTH_ENVELOPED,
    ENCRYPTED,
    SIGNED_AND_ENVELOPED,
    BARE_RECIPIENT,
    CAPABILITY
} Container;

typedef struct {
    /* The owner may set these. A bare RecipientInfo is all head. */
    bool (*on_head)(void *context);
    bool (*on_end)(void *context);
    /* Is called if content turns out to follow the envelope. With it, on_end waits until that is
     * known. */
    bool (*on_content_after)(void *context);
    void *context;
    Sink content; /* gets the ciphertext */

    Framer framer;
    Arena arena;
    Checker checker;
    Error problem; /* what keeps the content from being opened */
    /* From the head. Each place is a root, with no bytes if the field is absent. */
    Container container;
    int64_t version;
    Location originator;
    RecipientList recipients;
    AlgorithmId content_type;
    CipherSpec cipher;
    bool cipher_is_usable;
    RsaKemAlgorithms capability;
    /* From the content and the tail. */
    uint64_t content_size;
    Location auth_attributes, attributes;
    bool attributes_are_broken;
    Span mac;
    uint64_t filler_size; /* after its end */
    Buffer after;         /* the first bytes there, if they may be its content */
    bool content_follows;
} Message;

/* The message starts out zeroed, and must not move afterwards. The listener may be NULL. */
MUST_USE bool message_start(Message *message, const Settings *settings, Listener *listener,
                            Error *error);

/* Takes bytes off the front of rest, but none past the message's end. */
MUST_USE bool message_write(Message *message, Span *rest);

/* Takes all bytes, of which those past its end must be filler or its content. Its context is the
 * message, so it also serves an Operation whose state starts with one. */
MUST_USE bool message_take(void *message, Span bytes, Error *error);

/* Fails if the message is not whole. */
MUST_USE bool message_finish(Message *message);

void message_free(Message *message);

static inline bool message_is_detached(const Message *message) {
    return !message->framer.has_content && !message->content_follows;
}

/* Windows' DPAPI-NG leaves the content out of EnvelopedData, and appends it with GCM's tag. */
static inline bool content_may_follow(const Message *message) {
    return message->container == ENVELOPED && message->cipher.tag_in_content &&
           !message->framer.has_content;
}

/* At the message's end, sends detached ciphertext where attached ciphertext would have gone. */
MUST_USE bool message_read_detached(Message *message, const cmsenv_reader *ciphertext);

static inline const char *container_name(Container container) {
    static const char *const names[] = {"EnvelopedData", "AuthEnvelopedData",
                                        "EncryptedData", "SignedAndEnvelopedData",
                                        "RecipientInfo", "SMIMECapability"};
    return names[container];
}

/* ---- attributes.c ---- */

/* Returns false if any attribute is malformed. */
bool attributes_check(Checker *checker, const Location *set);

/* RFC 5652, 11, keeps these from being unprotected. */
bool attribute_needs_protection(ObjectId type);

void describe_attribute(Printer *printer, const Location *attribute);

/* For a set that passed the check. */
bool attributes_are_der(const Location *set);

/* Adds the AAD of RFC 5083, 2.2: authAttrs as they were sent, or as DER. */
void attributes_add_aad(Buffer *out, const Location *set, bool as_der);

/* ---- audit.c ---- */

/* Call it once the whole message is read. */
void message_audit(Message *message);
