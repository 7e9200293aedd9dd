/* Writes the header fields of a mail (RFC 5322), with text outside ASCII encoded (RFC 2047). */
#pragma once

#include "base/buffer.h"
#include "base/option.h"

/* Adds the field that an option gives as "Name: value", folded and with a line end. */
MUST_USE bool mail_header_add(Buffer *out, const Option *option);
