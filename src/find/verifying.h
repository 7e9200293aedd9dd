/* Tells the user how OpenSSL verifies a signature that was taken off here. */
#pragma once

#include "find/layer.h"

enum { SIGNED_START_SIZE = 32 };

/* What a signed message is written in. */
typedef enum { ENCODING_NONE, ENCODING_BASE64, ENCODING_PEM, ENCODING_MAIL } Encoding;

/* That of the file that holds this part. */
Encoding encoding_around(const Part *part);

/* start is that of the signed message, which was found in that encoding, or else was a plaintext.
 */
void note_verifying(Buffer *notice, Span start, Encoding around, bool is_plaintext);
