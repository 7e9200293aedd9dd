/* The values that inspect shows of an envelope itself. Their keys are promised, like those of its
 * recipients and attributes; docs/opening.md lists them. */
#pragma once

#include "core/envelope/message.h"

void describe_envelope(Printer *printer, const Message *message);
