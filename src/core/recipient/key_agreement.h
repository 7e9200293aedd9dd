/* How two keys agree on a KEK: ECDH (RFC 5753, RFC 8418) and Diffie-Hellman (RFC 2631). The sender
 * has a one-time key, which the recipient's is combined with. A KDF turns the result into the KEK.
 */
#pragma once

#include "core/recipient/kek_forms.h"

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
