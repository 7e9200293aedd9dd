/* Lints or opens a message that is in memory, apart from the handle's own request. */
#pragma once

#include "core/report/findings.h"

/* A request with another's settings, and one credential or, for NULL, none. The caller clears its
 * outcome. */
Request request_to_open(const Request *model, Credential *credential);

typedef struct {
    Checking checking; /* the caller may set its bare_content, and zeroes the rest */
    Listener listener;
    Buffer work_left;
    RuleId first_rule;
    Buffer errors;               /* a line for each finding that is one */
    Buffer warnings[RULE_COUNT]; /* the first of each rule */
} Checked;

/* Returns false if the message cannot be read to its end. The result must not move, and the caller
 * frees it in any case. */
MUST_USE bool check_message(Checked *checked, Request *request, Span message);
void checked_free(Checked *checked);

/* Runs an operation on one whole message. The caller frees it in any case. */
MUST_USE bool run_on_message(Running *running, const Operation *operation, const Task *task,
                             Span message);

/* Reads the recipient of a number, from 1. The caller frees its arena. */
MUST_USE bool read_recipient_at(Recipient *recipient, const RecipientList *list, size_t number,
                                Error *error);
