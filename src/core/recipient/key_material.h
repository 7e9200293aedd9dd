/* What a recipient is made for, or opened with. */
#pragma once

#include "core/keys/key.h"

typedef enum {
    MATERIAL_UNKNOWN,
    MATERIAL_PASSWORD,
    MATERIAL_KEK,
    MATERIAL_KEYS,   /* one public key, or any number of private ones */
    MATERIAL_CEK,    /* which needs no recipient */
    MATERIAL_ENCODED /* a RecipientInfo that was made elsewhere */
} MaterialKind;

typedef struct {
    MaterialKind kind;
    Span bytes;  /* the password, the KEK, the CEK, or the RecipientInfo */
    Span kek_id; /* data is NULL if there is none */
    cmsenv_token token;
    ObjectId token_cipher; /* OID_UNKNOWN unless the KEK is in the token */
    Key *keys;
    bool needs_tag; /* the RecipientInfo was made for content with a tag */
} KeyMaterial;

typedef struct Credential {
    struct Credential *next;
    KeyMaterial material;
    bool is_shared;  /* its keys are another handle's */
    bool named_only; /* a key is tried only where a recipient names one of its certificates */
} Credential;

typedef struct {
    Credential *first, *last;
    size_t count;
} Credentials;

/* Appends a credential, in the arena. Returns false without memory. */
static inline bool credentials_add(Credentials *all, KeyMaterial material, Arena *arena) {
    Credential *credential = ARENA_COPY(arena, &(Credential){.material = material});
    if (!credential)
        return false;
    *(all->last ? &all->last->next : &all->first) = credential;
    all->last = credential;
    all->count++;
    return true;
}

/* Is asked for passwords if there are no credentials. Zeroed, there is none. */
typedef struct {
    int (*ask)(void *context, const cmsenv_writer *passwords);
    void *context;
} PasswordSource;
