/* A message that a credential has opened, in the parts that its mutants are made from. */
#pragma once

#include "core/envelope/decryption.h"
#include "workbench/sample.h"

enum { MOST_KEPT_PLAINTEXT = 4096 };

typedef struct {
    Span recipient; /* the one that opened, in DER, and cheap to open */
    Span password;  /* its data is NULL if another credential opened */
    Secret cek;
    const CipherSpec *cipher; /* NULL for a bare RecipientInfo */
    size_t mac_size;
    Buffer plaintext;
    /* Where the recipient has a key wrap that can be done here. */
    Secret kek; /* is empty otherwise */
    const CipherSpec *wrap;
    Span wrapped; /* within the recipient */

    Buffer message; /* made of these parts alone */

    const Settings *settings;
    Running running;
    Recipient read;
    bool is_cut;
    Arena arena;
} Original;

/* The original starts out zeroed, and must not move. The caller frees it in any case. */
MUST_USE bool original_open(Original *original, Request *request, Span message);
void original_free(Original *original);

/* A sample with the original's cipher and plaintext, and no recipient yet. */
Sample original_sample(const Original *original);

/* What wraps a key for the recipient, if it has a KEK. */
Wrapping original_wrapping(const Original *original, const Random *random);

/* Adds the recipient with another wrapped key. */
void original_add_recipient(Sample *sample, const Original *original, Span wrapped);
