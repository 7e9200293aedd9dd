/* The sets of attributes that follow an envelope's content (RFC 5652, 6.1; RFC 5083, 2.1). Each set
 * and each attribute is given as a root. */
#pragma once

#include "base/printer.h"
#include "core/schema/checker.h"

/* Returns false if any attribute is malformed. */
bool attributes_check(Checker *checker, const Location *set);

void describe_attribute(Printer *printer, const Location *attribute);

/* For a set that passed the check. */
bool attributes_are_der(const Location *set);

/* Adds the AAD of RFC 5083, 2.2: authAttrs as they were sent, or as DER. */
void attributes_add_aad(Buffer *out, const Location *set, bool as_der);
