/* What rewrap and reencrypt share: an envelope that is as asked already is copied as it is. */
#pragma once

#include "core/envelope/decryption.h"
#include "core/recipient/holders.h"

/* The state of each starts with this. */
typedef struct {
    Decryption decryption;
    bool is_copied;
    uint64_t copied; /* bytes */
} Rewriting;

/* The message calls these with the rewriting as their context. */
MUST_USE bool rewriting_start(Rewriting *rewriting, const Task *task, bool (*on_head)(void *),
                              bool (*on_end)(void *));

/* Checks, at the head's end, that a message of this kind can be written anew. */
MUST_USE bool rewriting_check_head(Rewriting *rewriting);

/* Stores whether the recipients are the request's certificates and no others, and none of its
 * credentials is one's key. An earlier run has then done the work. */
MUST_USE bool rewriting_is_done(const Rewriting *rewriting, bool *is_done);

/* These are called at the head's end, and at the message's. The second also counts a change. */
MUST_USE bool rewriting_copy(Rewriting *rewriting);
MUST_USE bool rewriting_end(Rewriting *rewriting);

/* Marks, with a byte for each of the request's recipients, those that are the key of the holder at
 * hand, and returns whether any is. marks may be NULL. */
bool mark_requested_holder(uint8_t *marks, const Holders *holders, const Request *request);

/* The same for each holder of a recipient. Returns how many of them are not requested. */
size_t mark_requested_holders(uint8_t *marks, Recipient *recipient, const Request *request);
