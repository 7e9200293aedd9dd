/* A case while it is built: the parts of its message, which twists change. */
#pragma once

#include "codec/write_envelope.h"
#include "recipient/lock.h"
#include "vectors/case.h"

typedef struct {
    const Case *recipe;
    Arena arena;
    Party party;
    Recipient recipient;
    CipherSpec cipher;
    size_t nonce_size, mac_size;
    ObjectId content_type;
    Opening opening;
    Span plaintext, ciphertext, mac;
    Buffer auth_attributes, attributes; /* the contents of each set */
    bool has_attributes;
    Buffer message;
} Sample;

/* The caller zeroes the sample and sets its recipe and, for a key's holder, the party's key. */
MUST_USE bool sample_build(Sample *sample, const Random *random, Error *error);
void sample_free(Sample *sample);

/* The steps at which twists act. */
void twist_plan(Sample *sample);
void twist_parts(Sample *sample);
void twist_recipients(const Sample *sample, Buffer *recipients, Span encoded);
void twist_message(Sample *sample);
