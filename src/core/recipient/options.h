/* Someone to make a recipient for, with the options that apply to them. */
#pragma once

#include "core/recipient/key_material.h"

typedef enum {
#include "recipient_option_kinds.h"
    NAMED_OPTION_COUNT,
    /* Only the conformance suite sets these. */
    OPTION_KEM_SECRET_KDF = NAMED_OPTION_COUNT,
    OPTION_KEM_CIPHERTEXT, /* for ML-KEM, whose library takes no randomness from its caller */
    OPTION_COUNT
} OptionKind;

typedef enum { PWRI_RFC3211, PWRI_DRAFT, PWRI_AES_WRAP } PwriForm;

/* An option's value. Several recipients can share one. */
typedef struct RecipientOption {
    struct RecipientOption *next;
    const char *name;
    bool used;
    ObjectId id, hash;
    uint64_t number; /* also a switch */
    Span bytes;
    CipherSpec cipher;
} RecipientOption;

typedef struct RecipientKey {
    struct RecipientKey *next;
    KeyMaterial material;
    RecipientOption *options[OPTION_COUNT];
    struct RecipientKey *next_in_group;    /* of those that an option applies to together */
    uint64_t had_access_in, is_present_in; /* the last rewritten envelope for which each held */
} RecipientKey;

typedef struct {
    RecipientKey *first, *last;
    size_t count;
} RecipientKeys;

static inline void recipient_keys_add(RecipientKeys *all, RecipientKey *key) {
    key->next = NULL;
    *(all->last ? &all->last->next : &all->first) = key;
    all->last = key;
    all->count++;
}

const char *recipient_option_name(OptionKind kind);

/* Returns OPTION_COUNT if there is none of this name. */
OptionKind recipient_option_named(const char *name);

MUST_USE bool recipient_option_parse(RecipientOption *out, OptionKind kind, const char *value,
                                     Arena *arena, Error *error);

/* Returns an option's value and marks it as having taken effect, or NULL if it is not set. */
static inline const RecipientOption *chosen(const RecipientKey *key, OptionKind kind) {
    RecipientOption *option = key->options[kind];
    if (option)
        option->used = true;
    return option;
}

static inline bool has_options(const RecipientKey *key) {
    for (OptionKind kind = 0; kind < OPTION_COUNT; kind++)
        if (key->options[kind])
            return true;
    return false;
}

static inline ObjectId chosen_id(const RecipientKey *key, OptionKind kind, ObjectId usual) {
    const RecipientOption *option = chosen(key, kind);
    return option ? option->id : usual;
}

static inline uint64_t chosen_number(const RecipientKey *key, OptionKind kind, uint64_t usual) {
    const RecipientOption *option = chosen(key, kind);
    return option ? option->number : usual;
}

static inline Span chosen_bytes(const RecipientKey *key, OptionKind kind) {
    const RecipientOption *option = chosen(key, kind);
    return option ? option->bytes : NO_SPAN;
}

static inline CipherSpec chosen_cipher(const RecipientKey *key, OptionKind kind, ObjectId usual) {
    const RecipientOption *option = chosen(key, kind);
    return option ? option->cipher : cipher_spec(usual);
}

/* Whether the KEK is two-key Triple-DES, which must not wrap a three-key CEK. */
bool has_two_key_wrap(const RecipientKey *key);

/* A set of defaults, which the option "profile" picks. */
typedef struct {
    const char *name;
    ObjectId cipher, prf, kek_cipher;
    uint32_t iterations;
    bool uses_pkcs1;
    bool is_pkcs7; /* it allows only what PKCS #7 (RFC 2315) has */
} Profile;

/* Whom to make recipients for, and by which defaults. */
typedef struct {
    const RecipientKeys *keys;
    const Profile *profile;
} NewRecipients;

/* The first is the default. */
extern const Profile profiles[];

/* What mail programs read. It is the default under the option "mail". */
extern const Profile mail_profile;

/* OID_RSA_OAEP, OID_RSA_KEM and the like for an RSA key; OID_UNKNOWN for anything else. */
ObjectId chosen_rsa_scheme(const RecipientKey *key, const Profile *profile);
