/* What each kind of recipient does, for lock.c and unlock.c. */
#pragma once

#include "keywrap/keywrap.h"
#include "keywrap/padding.h"
#include "recipient/lock.h"

typedef struct {
    const Party *credential;
    const Recipient *recipient;
    const CipherSpec *content; /* NULL if it is not known */
    Error *error;
} Attempt;

static inline KeySizes cek_sizes(const CipherSpec *content) {
    return content ? content->sizes : ANY_CEK_SIZE;
}

/* kek.c: the key wraps, and recipients whose KEK is given. */
ObjectId aes_wrap_for(size_t key_size);
CipherSpec wrap_spec(const Choice *chosen, ObjectId usual);
MUST_USE bool plan_kek(Recipient *recipient, const Locking *locking);

/* Both use the party's token, if it is one, in place of kek. Locking stores prefix and then the
 * wrapped CEK as the encrypted key. */
MUST_USE bool lock_with_kek(Recipient *recipient, const Locking *locking, Span kek, Span prefix);
MUST_USE bool unlock_with_kek(Secret *cek, const Attempt *attempt, Span kek, Span wrapped);

/* password.c */
MUST_USE bool plan_pwri_wrap(Recipient *recipient, const Locking *locking, ObjectId cipher);
MUST_USE bool plan_password(Recipient *recipient, const Locking *locking);
MUST_USE bool lock_password(Recipient *recipient, const Locking *locking);

/* key_transport.c */
MUST_USE bool plan_rsa(Recipient *recipient, const Locking *locking);
MUST_USE bool lock_oaep(Recipient *recipient, const Locking *locking);
MUST_USE bool unlock_oaep(Secret *cek, const Attempt *attempt);

/* Succeeds whatever the padding. A candidate that is not good gets a CEK that only looks right. */
MUST_USE bool unlock_pkcs1(Candidate *candidate, const Attempt *attempt);

/* Decrypts into as many bytes as the modulus has. A value out of range is CMSENV_DENIED. */
MUST_USE bool rsa_open(uint8_t *out, const Key *key, Span ciphertext, Error *error);

/* rsa_kem.c */
MUST_USE bool lock_rsa_kem(Recipient *recipient, const Locking *locking);
MUST_USE bool unlock_rsa_kem(Secret *cek, const Attempt *attempt);

/* key_agreement.c */
MUST_USE bool plan_agreement(Recipient *recipient, const Locking *locking);
MUST_USE bool lock_agreement(Recipient *recipient, const Locking *locking);
MUST_USE bool agree_on_kek(Secret *kek, const Attempt *attempt);
