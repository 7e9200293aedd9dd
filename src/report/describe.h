/* The values that inspect shows. Their keys are promised; docs/command.md lists them. */
#pragma once

#include "codec/message.h"
#include "report/printer.h"

void describe_envelope(Printer *printer, const Message *message);
void describe_recipient(Printer *printer, const Entry *entry);
void describe_attribute(Printer *printer, const Message *message, const Item *item);
