/* What several kinds of recipient share. */
#pragma once

#include "core/recipient/kind.h"

/* ---- shared_fields.c ---- */

/* Checking */

/* parent has the field "version". */
void check_version(Recipient *recipient, const Location *parent, const CMSVersion_t *version,
                   int64_t due);

/* parent has the field "encryptedKey", of this size. */
void check_wrapped_size(Recipient *recipient, const Location *parent, const CipherSpec *wrap,
                        size_t size);

/* key_strength is that of the public key beneath the KEK, or 0 if there is none. */
void check_kek_strength(Recipient *recipient, const Location *place, const CipherSpec *wrap,
                        unsigned key_strength);

/* The version of a KeyTransRecipientInfo (RFC 5652, 6.2.1). */
static inline int64_t ktri_version(const KeyName *name) {
    return name->issuer.data ? 0 : 2;
}

/* Prints the algorithm that stands for a recipient as a whole. */
void describe_scheme(Printer *printer, AlgorithmId scheme);

/* Opening */

/* Whether the trial's key is of this type, and is named or not as the trial wants. */
bool key_matches(const Trial *trial, ObjectId type, const KeyName *name);

/* Whether the trial's KEK or token suits the wrap. */
bool kek_fits(const Trial *trial, const CipherSpec *wrap);

/* Stores the CEK in the trial's result. A token stands in for kek. */
MUST_USE bool unwrap_cek(const Trial *trial, const CipherSpec *wrap, Span kek, Span wrapped);

/* Making */

MUST_USE bool choose_key_name(KeyName *name, const WrapContext *context);

/* The wrap that the options name, or else AES with a key as long as the CEK (RFC 3565, 2.3.2). */
CipherSpec choose_wrap(const WrapContext *context);

MUST_USE bool check_kek_size(const WrapContext *context, const CipherSpec *wrap);

/* Checks that an RSA key may be encrypted to, with RSA-KEM or without. */
MUST_USE bool check_rsa_recipient(const WrapContext *context, bool with_kem);

/* Stores prefix and then the wrapped CEK, in the arena. A token stands in for kek. */
MUST_USE bool wrap_cek(EncryptedKey_t *out, const WrapContext *context, const CipherSpec *wrap,
                       Span kek, Span prefix);

/* NULL if the bytes' data is. */
OCTET_STRING_t *optional_octets(Arena *arena, Span bytes);

/* Encodes a kind's structure with the tag of its alternative. type is that of the structure. */
Span encode_recipient(Arena *arena, const RecipientKind *kind, Type *type, const void *info);

/* Checks the size of the user keying material, which may be NULL, and returns its bytes. */
Span read_ukm(Recipient *recipient, const OCTET_STRING_t *ukm);

/* What a private key in a token has worked out is not traced. */
static inline cmsenv_writer trace_of(const Trial *trial) {
    return trial->key && trial->key->token ? (cmsenv_writer){0} : trial->settings->trace;
}

/* What a wrap works with, given its algorithm and a KEK or the token that holds one. */
Wrapping wrapping_for(const CipherSpec *wrap, const KeyMaterial *material, Span kek,
                      const Settings *settings);

/* ---- kek_forms.c ---- */

enum { MOST_KEK_FORMS = 4 };

/* Zeroed, there is none. The standard one comes first. The owner wipes it. */
typedef struct {
    Secret keks[MOST_KEK_FORMS];
    const char *departures[MOST_KEK_FORMS]; /* what to note if that KEK is the right one */
    size_t count;
} KekForms;

/* Returns the place for one more. */
static inline Secret *kek_forms_add(KekForms *forms, const char *departure) {
    forms->departures[forms->count] = departure;
    return &forms->keks[forms->count++];
}

/* Like unwrap_cek(), with the first KEK that is right. It tries each whatever the others gave, so
 * that the time does not tell which. */
MUST_USE bool unwrap_cek_with_any(const Trial *trial, const CipherSpec *wrap, const KekForms *forms,
                                  Span wrapped);

/* ---- key_agreement.c ---- */

typedef struct {
    AlgorithmId scheme;
    AlgorithmId curve;   /* if the originator states it */
    Span originator_key; /* the contents of its BIT STRING */
    Span ukm;            /* data is NULL if there is none */
    CipherSpec wrap;
} Agreement;

/* Checks that the originator's key is of a type that the scheme takes, and stores it. */
void agreement_read_originator(Agreement *agreement, Checker *checker, const Location *place,
                               const OriginatorPublicKey_t *originator);

/* In bits, going by the originator's key. */
unsigned agreement_strength(const Agreement *agreement);

/* Whether a private key can be in the originator's group. */
bool agreement_fits(const Agreement *agreement, const Key *key);

/* peer is the other side's public key. A sender takes the first KEK. */
MUST_USE bool agreement_derive_keks(KekForms *forms, const Agreement *agreement, const Key *own,
                                    Span peer, EngineChoice engine, Error *error);

/* ---- kari.c ---- */

typedef struct {
    const KeyAgreeRecipientInfo_t *info;
    Agreement agreement;
    KeyName name; /* of the key that it is made for */
} Kari;

/* wraps are the algorithms that may encrypt the CEK. */
void kari_check_with(Kari *kari, Recipient *recipient, const KeyAgreeRecipientInfo_t *info,
                     ObjectSets wraps);
void kari_describe(const void *state, Printer *printer);
bool kari_matches(const void *state, const Trial *trial);

/* Tries the KEKs on each encrypted key that may be the trial's, with a function like
 * unwrap_cek_with_any(). */
MUST_USE bool kari_try_keys(const Kari *kari, const Trial *trial, const KekForms *forms,
                            bool (*unwrap)(const Trial *trial, const CipherSpec *wrap,
                                           const KekForms *forms, Span wrapped));

/* ---- rsa_kem.c ---- */

/* A.2, steps 1 to 3: stores the key that the KDF makes of a new z, and z's encryption. */
MUST_USE bool rsa_kem_encapsulate(Secret *key, Span *ciphertext, const KemKdf *kdf,
                                  const WrapContext *context);

/* A.3, steps 2 and 3: stores z, in room. Every way to fail is CMSENV_DENIED. */
MUST_USE bool rsa_kem_decapsulate(Span *z, uint8_t room[RSA_MAX_SIZE], Span ciphertext,
                                  const Trial *trial);
