/* Says whose the recipients are, and counts envelopes by cipher and by recipient. */
#pragma once

#include "core/envelope/message.h"
#include "core/envelope/request.h"

/* Prints what a known certificate says of the recipient's holder, if there is one. */
void describe_certificates(Printer *printer, Recipient *recipient, Parties *parties);

/* Adds a whole message to the request's tallies. */
MUST_USE bool count_message(Request *request, const Message *message);
