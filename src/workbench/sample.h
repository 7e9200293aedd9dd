/* A case while it is built: the parts of its message. */
#pragma once

#include "core/envelope/outline.h"
#include "core/recipient/kind.h"
#include "workbench/case.h"

typedef struct {
    /* The caller sets these, and for a key's holder the key's material. It zeroes the rest. */
    const Case *recipe;
    const Settings *settings;
    RecipientKey key;

    /* Results. */
    Span plaintext, ciphertext;
    Secret cek;
    UsedWrap used;
    Buffer message;

    Arena arena;
    CipherSpec cipher;
    size_t nonce_size, mac_size;
    ObjectId content_type;
    Outline outline;
    Span mac;
    Buffer recipients;
    Buffer auth_attributes, attributes; /* the contents of each set */
} Sample;
