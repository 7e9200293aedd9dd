/* Reads a file of keys and certificates part by part: DER, PEM, bare base64 and LDIF, in any order,
 * in UTF-8 or UTF-16, with prose between them. */
#pragma once

#include "core/keys/key_file.h"

/* Adds the SignedData by which a mail's own sender signed it. Adds nothing if the file is no mail,
 * or holds no SignedData. Fails if it holds only that of others, as in a forwarded mail. */
typedef bool SignatureFinder(Buffer *signature, Span file, const Limits *limits, Error *error);

/* The items are copies, in the arena. Any other part but prose is accounted for in the result. If
 * find_signature is NULL, a mail is refused. */
MUST_USE bool key_file_read(KeyFile *file, Arena *arena, Span bytes, const Limits *limits,
                            SignatureFinder *find_signature, Error *error);
