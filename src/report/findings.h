/* Gathers the findings of every rule about a message, and prints them. Lint and dump share it. */
#pragma once

#include "envelope/input.h"

/* Like input_start(), but every recipient and the message as a whole are checked too. */
MUST_USE bool input_start_checking(Input *input, Job *job, Listener *listener);

const char *severity_name(Severity severity);

/* As an item of a list in JSON, or else as a line. */
void print_finding(Printer *printer, size_t number, RuleId id, const Error *finding);
