/* What each kind of RecipientInfo provides, and what it is given to work with. A kind is one file
 * in this folder, and one row of table.c. */
#pragma once

#include "core/algorithm/algorithm.h"
#include "core/recipient/options.h"

typedef struct RecipientKind RecipientKind;

/* What code that knows no kinds may ask of a recipient. Each is zero where it does not apply. */
typedef struct {
    const KeyName *name;
    Span keys; /* the items of RecipientEncryptedKeys, which have the names in that case */
    Span kek_id;
    const CipherSpec *wrap;
    const PasswordKdf *kdf;
    size_t rsa_size;     /* of the modulus, as far as the message shows it */
    Span kem_ciphertext; /* of RSA-KEM */
    bool needs_tag;      /* its salt says that it was made for content with a tag */
} RecipientFacts;

/* One RecipientInfo of a message, decoded and checked. */
typedef struct {
    Location item;  /* in the list; its number is 0 for a bare RecipientInfo */
    Location place; /* of the kind's own structure */
    const RecipientKind *kind;
    void *state;               /* the kind's own; zeroed if the structure did not decode */
    const CipherSpec *content; /* NULL if it is not known or not supported */
    Checker checker;
    Arena arena;
    Error problem; /* why it cannot be used */
    /* The kind's check sets these. */
    MaterialKind needs;
    bool uses_implicit_rejection; /* opening it must not tell whether that worked */
    bool is_shared;               /* it holds the CEK for several keys */
    RecipientFacts facts;
} Recipient;

static inline bool has_lost_its_tag(const Recipient *recipient) {
    return recipient->facts.needs_tag && recipient->content &&
           !cipher_is_authenticated(recipient->content);
}

/* A KEK has been tried on a wrapped key. */
typedef struct {
    const Recipient *recipient;
    const CipherSpec *wrap;
    Span kek; /* empty if it is in a token */
    Span wrapped;
    Span block; /* what came out, if the wrap is RFC 3211's */
    bool has_opened;
} Attempt;

/* Is shown each attempt, which lasts for that call. Zeroed, there is none. */
typedef struct {
    void (*see)(void *context, const Attempt *attempt);
    void *context;
} Watcher;

/* One credential, or one of its private keys, being tried on a recipient. */
typedef struct {
    const Recipient *recipient;
    const KeyMaterial *material;
    const Key *key;
    bool is_named; /* whether to try where the recipient names that key, or where it does not */
    const CipherSpec *content;
    const Settings *settings;
    WorkLeft *work;
    Arena *arena;
    Candidate *result;
    Buffer *guesses; /* if it is set, a credential is only tried for a writer's mistakes */
    KemMistake mistake;
    Watcher watcher;
    Buffer *notice;
    Error *error;
} Trial;

/* How a new recipient's CEK was wrapped. */
typedef struct {
    CipherSpec wrap;
    Secret kek;
} UsedWrap;

/* One recipient being made. */
typedef struct {
    const RecipientKey *key;
    const Profile *profile;
    const CipherSpec *content; /* NULL for a bare RecipientInfo */
    Span cek;
    const Settings *settings;
    WorkLeft *work; /* what a reader with the default limits would have left */
    Arena *arena;
    Buffer *notice;
    Error *error;
    bool allow_legacy;
    UsedWrap *used; /* may be NULL */
} WrapContext;

struct RecipientKind {
    const char *name; /* as inspect shows it */
    Type *type;       /* its alternative of RecipientInfo */
    Type *type_1997;  /* the same in the 1997 module, if that has it */
    Type *variant_of; /* the alternative, if the type is one writer's own form of that */
    /* Where kinds share an alternative, this tells a structure by its OID. One of them has none,
     * and gets the rest. */
    bool (*claims)(const void *info);
    bool may_lack_tag;        /* it is also met as a plain SEQUENCE */
    int64_t envelope_version; /* the least that EnvelopedData has with it (RFC 5652, 6.1) */
    size_t state_size;

    /* Checks asn1c's structure, in the order of its specification. */
    void (*check)(void *state, Recipient *recipient, const void *info);
    void (*describe)(const void *state, Printer *printer);

    /* These get only a usable recipient, and the material that it needs. Opening stores the CEK. A
     * wrong key is CMSENV_DENIED. */
    bool (*matches)(const void *state, const Trial *trial);
    bool (*open)(const void *state, const Trial *trial);

    /* Every recipient's algorithms are chosen before any is made, so that a wrong option costs no
     * key derivation. Making stores the DER in the arena, whose failure the caller checks. */
    bool (*takes)(const WrapContext *context);
    bool (*choose)(void *state, const WrapContext *context);
    bool (*make)(void *state, const WrapContext *context, Span *encoded);
};

extern const RecipientKind pwri_kind, kekri_kind, ktri_kind, rsa_kem_kind, kemri_kind, kari_kind,
    apple_kari_kind, ori_kind;

/* Whom one of a key-agreement recipient's keys is for. */
KeyName name_of_encrypted_key(const RecipientEncryptedKey_t *key);
