/* The steps that open, unwrap and rewrap share: find the CEK, run the content through it, and check
 * the result. */
#pragma once

#include "core/envelope/content.h"
#include "core/envelope/message.h"
#include "core/envelope/operation.h"

/* They follow in this order. The function named ends each. */
typedef enum {
    READING_HEAD,    /* decryption_begin() */
    READING_CONTENT, /* decryption_verify() */
    RELEASING,       /* decryption_release() */
} DecryptionPhase;

/* How often the ciphertext goes through the cipher. For more than once, it is spooled. */
typedef enum {
    ONE_PASS,
    AGAIN_FOR_THE_TAG,   /* if authAttrs follow it */
    AGAIN_FOR_THE_OUTPUT /* because the plaintext is held back until it is verified */
} Passes;

typedef struct {
    Message message;
    Task task;
    FoundCek found;
    Answers answers;
    Content content;
    Sink plaintext;
    DecryptionPhase phase;
    Passes passes;
    Spool spool;
    uint64_t released; /* bytes of the spool */
} Decryption;

/* The caller may have set the first fields of the message. */
MUST_USE bool decryption_start(Decryption *decryption, const Task *task);

/* Checks, at the head's end, that the content can be decrypted. */
MUST_USE bool decryption_check_head(Decryption *decryption);

/* Whether the content is detached, and was not given. A message that is damaged here can look
 * detached, so that error waits for the message's end. */
bool decryption_lacks_content(const Decryption *decryption);

/* Tries the request's credentials. */
MUST_USE bool decryption_find_cek(Decryption *decryption);

/* Sends the message's content through the cipher from here on. Plaintext that is held back goes to
 * the sink only after it is verified. */
MUST_USE bool decryption_begin(Decryption *decryption, Sink plaintext, bool holds_back_plaintext);

/* At the message's end, reads any detached ciphertext, and fails if the tail was unusable. */
MUST_USE bool decryption_check_tail(Decryption *decryption);

/* Checks the tag or the padding. */
MUST_USE bool decryption_verify(Decryption *decryption);

/* Then sends the rest of the plaintext, or a piece of it. */
MUST_USE Finish decryption_release(Decryption *decryption);

/* Stores whether a CEK fits the tag or padding of a whole message whose ciphertext is spooled. */
MUST_USE bool decryption_try_cek(Decryption *decryption, bool *fits, Span cek);

/* Settles the verdict on the CEK, given that on the content. */
MUST_USE bool decryption_check_result(Decryption *decryption, Mask content_is_good);

/* It also serves an Operation whose state starts with a Decryption. */
void decryption_free(void *state);
