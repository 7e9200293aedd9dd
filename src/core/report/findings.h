/* What lint and dump share: checking all of a message, and printing a finding. */
#pragma once

#include "core/envelope/message.h"
#include "core/envelope/request.h"

/* Starts a message that applies every rule, also those that opening has no need of. */
MUST_USE bool message_start_checking(Message *message, Request *request, Listener *listener);

const char *severity_name(Severity severity);
void print_finding(Printer *printer, size_t number, RuleId id, const Error *finding);
