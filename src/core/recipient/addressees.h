/* Says whom a message is for and whose keys were given, for when nothing opens it. */
#pragma once

#include "core/recipient/table.h"

/* Adds lines that each start with a line end. They hold nothing that depends on a secret. */
void add_addressees(Buffer *out, const RecipientList *recipients, const Credentials *credentials);
