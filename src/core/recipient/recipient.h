/* Reads, tries and makes recipients of any kind. */
#pragma once

#include "core/recipient/kind.h"

/* ---- table.c ---- */

/* The recipients of a message, or one bare RecipientInfo. */
typedef struct {
    Location place; /* a root */
    bool is_bare;
    size_t count;
    const CipherSpec *content; /* NULL if it is not known or not supported */
    const Settings *settings;
    Listener *listener; /* may be NULL */
} RecipientList;

RecipientList bare_recipient(Span bytes, const Settings *settings);

/* Whether a well-framed value has the outline of a RecipientInfo or a PasswordRecipientInfo. */
bool looks_like_recipient(Span bytes);

/* Moves a recipient's item on to the next, or from a zeroed one to the first. Returns false at the
 * end. */
bool recipient_next_item(Location *item, const RecipientList *list);

/* Decodes and checks the recipient at its item, in place of the one read before. It is usable
 * unless it has a problem. Returns false only if memory ran out. The caller starts with a zeroed
 * recipient, and frees its arena at the end. */
MUST_USE bool recipient_read(Recipient *recipient, const RecipientList *list, Error *error);

/* Recipients count from 1. */
static inline size_t recipient_number(const Recipient *recipient) {
    return recipient->item.number ? recipient->item.number : 1;
}

void recipient_describe(const Recipient *recipient, Printer *printer);

/* The first octet that a recipient has in a message. */
uint8_t recipient_tag(const Recipient *recipient);

/* The least version of an EnvelopedData that has this encoded recipient (RFC 5652, 6.1). */
int64_t recipient_envelope_version(const Value *recipient);

/* A recipient whose algorithms are chosen. */
typedef struct {
    const RecipientKind *kind;
    void *state;
} NewRecipient;

MUST_USE bool recipient_choose(NewRecipient *recipient, const WrapContext *context);

/* Adds its DER. */
MUST_USE bool recipient_make(Buffer *out, const NewRecipient *recipient,
                             const WrapContext *context);

/* ---- rids.c ---- */

typedef struct {
    Recipient *recipient;
    List keys;
    size_t number;
    /* Of the one at hand. */
    KeyName name;
    Span item; /* its RecipientEncryptedKey, if it has one */
} Rids;

Rids rids_open(Recipient *recipient);

/* Returns false at the end. It must be called until then, or else rids_close() must. A lack of
 * memory fails the recipient's arena. */
bool rids_next(Rids *rids);
void rids_close(Rids *rids);

/* Adds a few words on a password, a KEK or a public key, and nothing secret. */
void add_material_text(Buffer *out, const KeyMaterial *material);

/* Adds a few words on whom the one at hand is for. key is theirs, or NULL if that is not known. */
void add_rid_text(Buffer *out, const Rids *rids, const Key *key);

/* For when nothing opens a message: adds lines, each after a line end, on whom it is for and whose
 * keys were given. They hold nothing that depends on a secret. */
void add_recipients_text(Buffer *out, const RecipientList *recipients,
                         const Credentials *credentials);

/* Adds a key-agreement recipient with other items in place of its keys. */
void add_with_keys(Buffer *out, const Recipient *recipient, Span items);

/* ---- parties.c ---- */

typedef enum { PARTY_REMOVED, PARTY_KEPT, PARTY_ADDED, PARTY_KNOWN } PartyRole;

typedef struct {
    PartyRole role;
    const KeyMaterial *material; /* a password, a KEK, or one public key */
    RecipientKey *recipient;     /* what is made for one who is kept or added */
    size_t removal;              /* which call removes them, from 0 */
} Party;

/* Zeroed, there are none. */
typedef struct {
    Buffer list;
    SpanIndex names;
    size_t indexed;
    Arena arena;
} Parties;

/* The caller checks the list. */
static inline void parties_add(Parties *parties, Party party) {
    buffer_add(&parties->list, span_of(&party, sizeof party));
}

/* Some of the parties, in the order of their roles. */
typedef struct {
    const Party *list;
    IndexRange range;
} Candidates;

/* Finds the keys that have this name or, if it is NULL, the secrets of this kind. */
MUST_USE bool parties_find(Candidates *found, Parties *parties, MaterialKind kind,
                           const KeyName *name, Error *error);

static inline size_t candidate_count(const Candidates *candidates) {
    return candidates->range.count;
}

const Party *candidate_at(const Candidates *candidates, size_t index);

/* Stores the first key with a certificate that has this rid's name, or NULL. */
MUST_USE bool parties_find_certificate(const Key **key, Parties *parties, const Rids *rids,
                                       Error *error);
void parties_free(Parties *parties);

/* ---- skipped.c ---- */

typedef struct {
    Buffer *list; /* gets a line for each */
    size_t count;
    Error cause;   /* the one that says most about the credentials at hand */
    int relevance; /* of the cause; 0 while there is none */
    size_t tried;
    unsigned wanted; /* a bit for each MaterialKind that a usable recipient needs */
    size_t last_number;
} Skipped;

void skipped_add(Skipped *skipped, const Recipient *recipient, const Error *why,
                 const KeyMaterial *material);

/* Sets the error for a search that found no CEK. Returns false. */
bool skipped_explain(const Skipped *skipped, Error *error);

/* ---- trials.c ---- */

typedef struct {
    Candidate candidate;
    bool is_unconfirmed; /* it was given, or came from RSA PKCS #1 v1.5 with its verdict still
                            secret */
    size_t credential, recipient; /* from 1 */
    size_t key;                   /* among those of that credential, from 0 */
} FoundCek;

/* The passwords that were asked for. Their owner frees the arena. */
typedef struct {
    Arena arena;
    Credentials passwords;
} Answers;

typedef struct {
    const Credentials *credentials;
    const PasswordSource *password_source;
    Answers *answers; /* keeps what that gives; may be NULL */
    bool allow_pkcs1;
    Buffer *
        work_left; /* a WorkLeft for each credential so far; only derivations that fail use it up */
    Buffer *details; /* gets a line for each recipient that is skipped */
    Buffer *notice;
    Buffer *guesses; /* is for find_guesses() alone */
    Watcher watcher;
    Error *error;
} CekRequest;

/* The caller wipes the result, even on failure. */
MUST_USE bool find_cek(FoundCek *found, const RecipientList *recipients, const CekRequest *request);

/* Returns the private key that gave a CEK, or NULL if something else did. */
const Key *key_that_opened(const FoundCek *found, const Credentials *credentials);

typedef struct {
    Span cek;
    const RecipientList *recipients;
    WorkLeft *work;
} KnownCek;

typedef struct {
    bool opens;
    const Key *key;
} Opener;

/* Stores whether some material opens one rid of a message whose CEK is known. It fails only if that
 * cannot be told, for a limit or the system. */
MUST_USE bool try_on_rid(Opener *opener, const Rids *rids, const KeyMaterial *material,
                         const KnownCek *known, Error *error);

/* Adds to the request's guesses each mistake of a writer's that would keep one of its passwords
 * from opening a recipient. It says nothing else, and returns false only if the system fails. */
MUST_USE bool find_guesses(const RecipientList *recipients, CekRequest request);

/* ---- mistakes.c ---- */

/* A mistake that fits. */
typedef struct {
    const char *what, *cure; /* the second has the section */
    const char *detail;      /* goes after the first; it may be empty */
    const char *option; /* that opens the recipient all the same, with the detail as its value */
    Secret cek;         /* of size 0 if the mistake has destroyed it */
    Location place;     /* of the recipient */
} Guess;

/* Adds each to the trial's guesses. Each derivation is taken from the trial's work, and those that
 * are left over at the limit are not tried. */
MUST_USE bool guess_mistakes(const Trial *trial, const PasswordKdf *kdf, const CipherSpec *wrap,
                             Span wrapped);

/* The same for RSA-KEM, in either form. */
MUST_USE bool guess_kem_mistakes(Trial trial);

/* ---- capability.c ---- */

/* Adds its DER. The names are values of the options kem-kdf and wrap. */
MUST_USE bool capability_write(Buffer *out, const char *kdf, const char *wrap, Error *error);

/* Takes the KDF and the wrap from the options, or else from what the recipient's key or certificate
 * announces, or else the defaults. */
RsaKemAlgorithms choose_rsa_kem_algorithms(const WrapContext *context);
