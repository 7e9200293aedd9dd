/* Finds the keys and certificates in a file: DER, PEM or bare base64, in UTF-8 or UTF-16, with
 * other text around them. */
#pragma once

#include "schema/conform.h"

typedef enum {
    NO_KEY_ITEM,
    CERTIFICATE,
    PUBLIC_KEY,
    PRIVATE_KEY,
    ENCRYPTED_KEY,
    PKCS12
} KeyItemKind;

typedef struct KeyItem {
    struct KeyItem *next;
    KeyItemKind kind;
    Type *type;
    Span bytes;    /* they conform to the type */
    Span dek_info; /* of a PEM key that has such a line; its bytes are then ciphertext */
} KeyItem;

typedef struct {
    KeyItem *items;
    const char *obstacle;   /* why a part that was passed over cannot be read */
    bool has_damaged_block; /* PEM that is labelled as a certificate or public key, but is none */
    bool is_pkcs12;
} KeyFile;

/* The items are copies, in the arena. */
KeyFile key_file_read(Arena *arena, Span bytes);

/* Tells what any bytes are. */
KeyItem key_item_of(Span bytes);

/* Such as "a certificate". Returns NULL for NO_KEY_ITEM. */
const char *key_item_name(KeyItemKind kind);

/* Returns the well-framed value that any bytes start with, or nothing. */
Span framed_value(Span bytes);

/* What reading one item needs. The first finding that blocks becomes the problem. */
typedef struct {
    Checker checker;
    Error problem;
} KeyReader;

/* The reader must not move afterwards. */
void key_reader_start(KeyReader *reader, Arena *arena, const Settings *settings);

/* Decodes bytes that may be anything. Returns NULL after flagging what is wrong. */
const void *key_reader_decode(KeyReader *reader, Type *type, Span bytes);

MUST_USE bool key_reader_finish(const KeyReader *reader, Error *error);
