/* One DER value from a key or certificate file. */
#pragma once

#include "codec/model.h"
#include "crypto/rsa.h"

typedef enum {
    NO_KEY_ITEM,
    CERTIFICATE,
    PUBLIC_KEY,
    PRIVATE_KEY,
    ENCRYPTED_KEY,
    PKCS12
} KeyItemKind;

/* The first octet of keyUsage (RFC 5280, 4.2.1.3). */
enum { USAGE_KEY_ENCIPHERMENT = 0x20, USAGE_KEY_AGREEMENT = 0x08 };

typedef struct {
    ObjectId type; /* OID_RSA, OID_RSA_KEM or OID_EC */
    RsaNumbers rsa;
    Curve curve;
    Span point, scalar;
    /* From a certificate. */
    KeyName name;
    bool has_usage;
    uint8_t usage;
    /* From an encrypted key, which has nothing else. */
    KdfSpec kdf;
    CipherSpec cipher;
    Span encrypted;
} KeyItem;

/* bytes may be anything. */
KeyItemKind key_item_kind(Span bytes);

/* Reads a certificate or a key into the arena. An algorithm that is not supported is named. */
MUST_USE bool key_item_read(KeyItem *item, Span bytes, Arena *arena, Error *error);

/* What RFC 5280, 4.2.1.2, hashes to make an RSA key's identifier. */
Span rsa_public_key_write(Arena *arena, const RsaNumbers *key);
