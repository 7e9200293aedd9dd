/* What rewrap and reencrypt share. Each opens an envelope, decides who can read it afterwards, and
 * proves its key against the content. */
#pragma once

#include "core/envelope/access.h"

typedef struct Rewriting Rewriting;

/* How one of the two writes. */
typedef struct {
    bool is_anew;
    bool (*begin)(Rewriting *rewriting); /* at the head's end; it begins the decryption */
    bool (*end)(Rewriting *rewriting);   /* once the content has proved right */
} Rewriter;

/* The state of each starts with this. */
struct Rewriting {
    Decryption decryption;
    const Rewriter *rewriter;
    Access access;
    enum { CHANGED, COPIED, COPIED_UNOPENED, REFUSED } course;
    uint64_t copied; /* bytes */
    Error refusal;
};

MUST_USE bool rewriting_start(Rewriting *rewriting, const Task *task, const Rewriter *rewriter);

/* These serve an Operation whose state starts with a Rewriting. */
Finish rewriting_finish(void *state);
void rewriting_free(void *state);
