/* The steps that open and rewrap share: find the CEK, run the content through it, and judge it. */
#pragma once

#include "envelope/content.h"
#include "envelope/input.h"
#include "recipient/unlock.h"

typedef struct {
    Job *job;
    Input input;
    Unlocked unlocked;
    Content content;
} Decryption;

/* The decryption must not move afterwards, and must be freed. */
void decryption_start(Decryption *decryption, Job *job, Source *source);
void decryption_free(Decryption *decryption);

/* Reads the head of a message whose content can be decrypted. */
MUST_USE bool decryption_read_head(Decryption *decryption);

/* Tries the job's credentials. */
MUST_USE bool decryption_unlock(Decryption *decryption);

/* Starts the cipher, or starts it again, with plaintext going to the sink. */
MUST_USE bool decryption_begin(Decryption *decryption, Sink plaintext);

/* Sends the ciphertext, whether attached or detached, to the sink, and reads the tail. */
MUST_USE bool decryption_read_rest(Decryption *decryption, Sink ciphertext);

/* Checks the tag or the padding, and only then sends the last of the plaintext. */
MUST_USE bool decryption_end(Decryption *decryption);

/* Settles the verdict on the CEK, given that on the content. */
MUST_USE bool decryption_judge(Decryption *decryption, Mask content_is_good);
