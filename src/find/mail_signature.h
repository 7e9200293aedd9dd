/* Finds the signature of a signed mail. */
#pragma once

#include "base/buffer.h"

/* Adds the SignedData by which a mail's own sender signed it. Adds nothing if the file is no mail,
 * or holds no SignedData. Fails if it holds only that of others, as in a forwarded mail. */
MUST_USE bool mail_signature_find(Buffer *signature, Span file, Error *error);
