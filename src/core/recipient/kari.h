/* KeyAgreeRecipientInfo (RFC 5652, 6.2.2): a KEK that two keys agree on wraps the CEK. One such
 * recipient may list many keys. These are the parts that Apple's form of it uses too. */
#pragma once

#include "core/recipient/key_agreement.h"
#include "core/recipient/kind.h"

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
