/* Tells from their first bytes what files and lines are. */
#pragma once

#include "base/span.h"

enum { SNIFF_SIZE = 16, SNIFF_START_SIZE = 40, SNIFF_LINE_SIZE = 192 };

#define UTF8_MARK SPAN_LITERAL("\xef\xbb\xbf")
#define PEM_BEGIN SPAN_LITERAL("-----BEGIN ")
#define PEM_END SPAN_LITERAL("-----END ")

typedef enum { NOT_UTF16, UTF16_LITTLE, UTF16_BIG } Utf16;

/* Sets mark_size to that of the byte-order mark, which may be missing. */
Utf16 sniff_utf16(Span start, size_t *mark_size);

/* Whether a byte can be in text of any ASCII-based encoding. */
static inline bool is_plain(uint8_t byte) {
    return byte >= ' ' || (byte >= '\t' && byte <= '\r');
}

/* Looks at the first SNIFF_SIZE bytes. */
bool sniff_text(Span start);

/* Whether the bytes can start a message or a RecipientInfo, and are not text. */
bool sniff_ber(Span start);

/* Decodes the start of the base64 or hex that text starts with. Returns the part of out that it
 * used. */
Span sniff_encoded(Output out, Span text, bool is_hex);

/* Names a file of another format, or returns NULL. */
const char *sniff_foreign(Span start);

/* Names what a PEM label stands for. Returns NULL for the labels of CMS. */
const char *sniff_pem_label(Span label);
