/* Reads AlgorithmIdentifiers and checks their parameters against the 1997 object sets. Each
 * function fills in what it can, and returns whether the algorithm is usable. */
#pragma once

#include "codec/model.h"
#include "codec/place.h"

/* A decoded AlgorithmIdentifier and where it is. */
typedef struct {
    const AlgorithmIdentifier_t *value;
    Place place;
} Identifier;

static inline Identifier identifier_in(const Place *parent, const char *name,
                                       const AlgorithmIdentifier_t *value) {
    return (Identifier){value, place_in(parent, name)};
}

typedef struct {
    const void *value; /* of the type that the object gives; NULL if absent */
    Place place;
} Parameters;

/* The parameters of an algorithm that takes another AlgorithmIdentifier. */
static inline Identifier identifier_of(const Parameters *parameters) {
    return (Identifier){parameters->value, parameters->place};
}

AlgorithmId identifier_id(const AlgorithmIdentifier_t *value);

/* Checks that an OID is a supported member of sets. */
bool check_role(Checker *checker, const Place *place, const AlgorithmId *id, unsigned sets);

bool read_identifier(Checker *checker, AlgorithmId *id, Parameters *parameters,
                     const Identifier *from, unsigned sets);

/* For algorithms that take no parameters, or NULL. */
bool read_plain_identifier(Checker *checker, AlgorithmId *id, const Identifier *from,
                           unsigned sets);

/* The caller sets tag_in_content beforehand where AES-GCM would have to keep its tag there. */
bool read_cipher(Checker *checker, CipherSpec *cipher, const Identifier *from, unsigned sets);

/* Also settles the size of the KEK, if its cipher is usable. */
bool read_password_kdf(Checker *checker, KdfSpec *kdf, const Identifier *from, CipherSpec *kek);

bool read_kem_kdf(Checker *checker, KdfSpec *kdf, const Identifier *from);
bool read_oaep(Checker *checker, OaepSpec *oaep, const Parameters *parameters);

/* Makes a stated length the KEK's size, if the cipher takes it. */
bool settle_kek_size(Checker *checker, const Place *place, CipherSpec *kek, int64_t length);

/* Flags a cipher that can be broken by trying every key. */
void check_strength(Checker *checker, const Place *place, const CipherSpec *cipher);
