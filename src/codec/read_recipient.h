/* What the readers of the several recipient kinds share. */
#pragma once

#include "codec/read_algorithm.h"

typedef struct {
    Checker *checker;
    Recipient *recipient;
    const CipherSpec *content; /* NULL if it is not known or not supported */
    Place place;
} Reading;

/* Gives the recipient count slots. Returns false without memory. */
bool make_slots(const Reading *reading, size_t count);

void check_version(const Reading *reading, const Place *parent, const CMSVersion_t *version);

/* Returns NULL, or why the recipient's wrap cannot have made this many bytes. */
const char *wrapped_size_problem(const Reading *reading, size_t size);

/* Flags that problem. */
void check_wrapped_size(const Reading *reading, const Place *place, size_t size);

/* key_strength is that of the public key beneath the KEK, or 0 if there is none. */
void check_kek_strength(const Reading *reading, const Place *place, unsigned key_strength);

void read_ktri(const Reading *reading, const KeyTransRecipientInfo_t *value);
void read_kari(const Reading *reading, const KeyAgreeRecipientInfo_t *value);
void read_ori(const Reading *reading, const OtherRecipientInfo_t *value);
