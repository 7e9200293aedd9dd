/* The steps that open, unwrap and rewrap share: find the CEK, run the content through it, and judge
 * the result. */
#pragma once

#include "base/spool.h"
#include "envelope/content.h"
#include "envelope/job.h"
#include "envelope/message.h"
#include "recipient/trials.h"

typedef struct {
    Message message;
    Task task;
    FoundCek found;
    Content content;
    Sink plaintext;
    bool waits;      /* the plaintext comes from a second pass, after the verdict */
    bool is_spooled; /* the ciphertext is kept for further passes */
    Spool spool;
} Decryption;

/* The caller may have set the first fields of the message. */
MUST_USE bool decryption_start(Decryption *decryption, const Task *task);

/* Checks, at the head's end, that the content can be decrypted. */
MUST_USE bool decryption_check_head(Decryption *decryption);

/* Whether the content is detached, and was not given. A message that is damaged here can look
 * detached, so that error waits for the message's end. */
bool decryption_lacks_content(const Decryption *decryption);

/* Tries the job's credentials. */
MUST_USE bool decryption_find_cek(Decryption *decryption);

/* Sends the message's content through the cipher from here on. With waits, no plaintext goes to the
 * sink before the verdict. */
MUST_USE bool decryption_begin(Decryption *decryption, Sink plaintext, bool waits);

/* At the message's end, reads any detached ciphertext, and fails if the tail was unusable. */
MUST_USE bool decryption_check_tail(Decryption *decryption);

/* Checks the tag or the padding, and only then sends the rest of the plaintext. */
MUST_USE bool decryption_end(Decryption *decryption);

/* Settles the verdict on the CEK, given that on the content. */
MUST_USE bool decryption_judge(Decryption *decryption, Mask content_is_good);

/* It also serves an Operation whose state starts with a Decryption. */
void decryption_free(void *state);
