/* Makes a recipient in two steps: a plan settles its algorithms and parameters, and locking puts
 * the CEK into it. */
#pragma once

#include "base/limits.h"
#include "recipient/party.h"

typedef struct {
    const char *name;
    ObjectId cipher, prf, kek_cipher;
    uint32_t iterations;
} Profile;

/* The first of the three is the default. */
extern const Profile profiles[];

typedef struct {
    const Party *party;
    const Profile *profile;
    const CipherSpec *content; /* NULL for a bare RecipientInfo */
    Span cek;
    const Random *random;
    Arena *arena;
    Buffer *notice;
    Error *error;
} Locking;

MUST_USE bool recipient_plan(Recipient *recipient, const Locking *locking);
MUST_USE bool recipient_lock(Recipient *recipient, const Locking *locking);

/* Whether the party's KEK is two-key Triple-DES, which must not wrap a three-key CEK. */
bool party_has_two_key_wrap(const Party *party);

/* Fills in RSA-KEM's KDF and key wrap, given as options are. Either may be NULL. */
void plan_rsa_kem_algorithms(Recipient *recipient, const Choice *kdf, const Choice *wrap);

/* Adds a line to a notice, unless it is there already. */
void notice_add(Buffer *notice, const char *line);
