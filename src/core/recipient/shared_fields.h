/* The steps that several kinds of recipient have in common. */
#pragma once

#include "core/algorithm/cipher_parameters.h"
#include "core/keywrap/key_wrap.h"
#include "core/recipient/kind.h"

/* ---- Checking ---- */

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

/* ---- Opening ---- */

/* Whether the trial's key is of this type, and is named or not as the trial wants. */
bool key_matches(const Trial *trial, ObjectId type, const KeyName *name);

/* Whether the trial's KEK or token suits the wrap. */
bool kek_fits(const Trial *trial, const CipherSpec *wrap);

/* Stores the CEK in the trial's result. A token stands in for kek. */
MUST_USE bool unwrap_cek(const Trial *trial, const CipherSpec *wrap, Span kek, Span wrapped);

/* ---- Making ---- */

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
