/* What lint and dump share: checking all of a message, and printing a finding. */
#pragma once

#include "core/report/key_block.h"

typedef struct {
    Message message; /* first, so that it can stand for the whole */
    Task task;
    const CipherSpec *bare_content; /* what a bare recipient's CEK must fit; may be NULL */
    KeyBlock key;                   /* if the request is to unwrap */
} Checking;

/* Starts a message that applies every rule, also those that opening has no need of. */
MUST_USE bool checking_start(Checking *checking, const Task *task, Listener *listener);

/* Fails if the request was to unwrap, no credential did that, and no finding says why. */
MUST_USE bool checking_has_key(const Checking *checking);
void checking_free(Checking *checking);

const char *severity_name(Severity severity);
void print_finding(Printer *printer, size_t number, RuleId id, const Error *finding);
