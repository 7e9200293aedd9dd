/* The keys and certificates that a file holds, and what decoding one of them takes. */
#pragma once

#include "core/schema/schema.h"

typedef enum {
    NO_KEY_ITEM,
    CERTIFICATE,
    PUBLIC_KEY,
    PRIVATE_KEY,
    ENCRYPTED_KEY,
    PKCS12,
    BUNDLE /* SignedData, which holds certificates */
} KeyItemKind;

typedef struct KeyItem {
    struct KeyItem *next;
    KeyItemKind kind;
    Type *type;
    Span bytes;           /* they conform to the type */
    Span dek_info;        /* of a PEM key that has such a line; its bytes are then ciphertext */
    const char *left_out; /* why a certificate is not for encrypting to, or NULL */
} KeyItem;

enum { MOST_REMARKS = 8 };

typedef struct {
    KeyItem *items;
    const char *obstacle; /* why a part that was passed over is not supported */
    const char *damage;   /* what is wrong with a part that should be a certificate or public key */
    const char *remarks[MOST_REMARKS]; /* on the first of the other parts that were passed over */
    size_t remark_count;
    bool is_pkcs12, is_signature, has_unchecked_mac;
    bool has_other_block; /* of PEM or DER, such as a request or a revocation list */
} KeyFile;

/* Records that a part is passed over, and why. */
void key_file_remark(KeyFile *file, const char *why);

/* Adds a line to a notice for each part that was passed over. */
void key_file_note_unused(const KeyFile *file, Buffer *notice);

/* Explains why a file has nothing of the kind that is wanted, such as "a private key". */
void explain_missing_key(const KeyFile *file, const char *wanted, Error *error);

/* Fails if an item passes a limit. */
MUST_USE bool key_file_check_limits(const KeyFile *file, const Limits *limits, Error *error);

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
