/* Reads and checks a message as it streams by. Call the steps in order. A step fails only if the
 * rest cannot be read; a broken rule goes to the listener and, if it blocks, to the problem. */
#pragma once

#include "ber/framer.h"
#include "codec/recipient.h"

typedef enum { ENVELOPED, AUTH_ENVELOPED, BARE_RECIPIENT } Container;

typedef struct {
    const char *name;
    Span whole; /* the field; empty if it is absent */
    uint64_t offset;
} ItemList;

typedef struct {
    Framer framer;
    Arena arena;
    Checker checker;
    Error problem; /* what keeps the content from being opened */
    /* From the head. */
    Container container;
    int64_t version;
    Span originator; /* the whole field, or empty */
    ItemList recipients;
    AlgorithmId content_type;
    CipherSpec cipher;
    bool cipher_is_usable;
    /* From the content and the tail. */
    uint64_t content_size;
    Sink content_sink;
    ItemList auth_attributes, attributes;
    bool attributes_are_broken;
    Span mac;
} Message;

/* The message must not move afterwards. */
void message_start(Message *message, Source *source, const Limits *limits, Error *error);
void message_free(Message *message);

/* For a bare RecipientInfo this reads all there is, and the other steps do nothing. */
MUST_USE bool message_read_head(Message *message);

/* Sends the ciphertext to the sink, then reads the tail. */
MUST_USE bool message_read_rest(Message *message, Sink content);

static inline bool message_is_detached(const Message *message) {
    return message->framer.content.size == 0;
}

/* After message_read_rest(), sends detached ciphertext to the same sink. */
MUST_USE bool message_read_detached(Message *message, Source *ciphertext);

/* Moves on to the next item, or from a zeroed one to the first. Returns false at the end. */
bool next_item(Item *item, const ItemList *list);

/* Says that the error just set concerns an item as a whole. */
void error_locate_item(Error *error, const Item *item);

/* A recipient of a message, with the memory that it points into. */
typedef struct {
    Item item;
    Recipient recipient;
    Error problem; /* why it cannot be used */
    Arena arena;
} Entry;

/* Reads the recipient in entry's item, in place of the one read before. Returns false only if
 * memory ran out. The caller frees entry's arena at the end. */
MUST_USE bool message_read_entry(const Message *message, Entry *entry, Error *error);

typedef struct {
    AlgorithmId type;
    Span values; /* encoded, one after another */
} AttributeInfo;

/* Returns false if the attribute is malformed, or the arena fails. */
bool attribute_read(Checker *checker, AttributeInfo *attribute, const Item *item);

/* Adds the AAD of RFC 5083, 2.2: authAttrs as they were sent, or as DER. */
void message_add_aad(const Message *message, Buffer *out, bool as_sent);

/* The version that RFC 5652, 6.1, gives EnvelopedData. recipients are its encoded recipients. */
int64_t enveloped_version(Span originator, Span recipients, bool has_attributes);

/* Names what a well-framed value is, if it is a certificate or a key; else returns NULL. */
const char *name_key_material(Span bytes);
