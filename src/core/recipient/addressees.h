/* Says whom a message is for and whose keys were given, for when nothing opens it. */
#pragma once

#include "core/recipient/table.h"

/* Adds lines that each start with a line end. They hold nothing that depends on a secret. */
void add_addressees(Buffer *out, const RecipientList *recipients, const Credentials *credentials);

/* Adds a few words on whom one recipient is for. A certificate among the known keys names it. */
void add_addressee(Buffer *out, Recipient *recipient, const Key *known);
