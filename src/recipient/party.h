/* Someone to write a recipient for, or a credential to open one with. */
#pragma once

#include "keys/key.h"

typedef enum {
    CHOICE_KDF,
    CHOICE_PRF,
    CHOICE_ITERATIONS,
    CHOICE_SCRYPT_COST,
    CHOICE_SALT_SIZE,
    CHOICE_KEK_CIPHER,
    CHOICE_RSA,
    CHOICE_OAEP_HASH,
    CHOICE_OAEP_MASK_HASH,
    CHOICE_OAEP_LABEL,
    CHOICE_KEM_KDF,
    CHOICE_ECDH,
    CHOICE_WRAP,
    CHOICE_UKM,
    CHOICE_KEYID,
    CHOICE_COUNT
} ChoiceKind;

/* The value of a recipient's option. Several parties can share one. */
typedef struct Choice {
    struct Choice *next;
    const char *name;
    bool used;
    ObjectId id, hash;
    uint64_t number; /* also a switch, and a wrap's key size if it is not the usual one */
    Span bytes;
} Choice;

typedef enum { PARTY_PASSWORD, PARTY_KEK, PARTY_TOKEN, PARTY_KEY, PARTY_ENCODED } PartyKind;

typedef struct Party {
    struct Party *next;
    PartyKind kind;
    Span bytes;  /* the password, the KEK, or an encoded RecipientInfo */
    Span kek_id; /* data is NULL if there is none */
    cmsenv_token token;
    ObjectId token_cipher;
    Key *key;
    bool named_only; /* the key is tried only where a recipient names it */
    Choice *choices[CHOICE_COUNT];
} Party;

typedef struct {
    Party *first, *last;
    size_t count;
} Parties;

/* Returns an option's value and marks it as having taken effect, or NULL if it is not set. */
static inline const Choice *party_choice(const Party *party, ChoiceKind kind) {
    Choice *choice = party->choices[kind];
    if (choice)
        choice->used = true;
    return choice;
}

static inline ObjectId chosen_id(const Party *party, ChoiceKind kind, ObjectId usual) {
    const Choice *choice = party_choice(party, kind);
    return choice ? choice->id : usual;
}

static inline uint64_t chosen_number(const Party *party, ChoiceKind kind, uint64_t usual) {
    const Choice *choice = party_choice(party, kind);
    return choice ? choice->number : usual;
}

static inline Span chosen_bytes(const Party *party, ChoiceKind kind) {
    const Choice *choice = party_choice(party, kind);
    return choice ? choice->bytes : NO_SPAN;
}
