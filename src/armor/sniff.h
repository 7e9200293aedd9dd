/* Tells from their first bytes what files and lines are. */
#pragma once

#include "base/span.h"

enum { SNIFF_SIZE = 16, SNIFF_LINE_SIZE = 96 };

#define UTF8_MARK SPAN_LITERAL("\xef\xbb\xbf")
#define PEM_BEGIN SPAN_LITERAL("-----BEGIN ")
#define PEM_END SPAN_LITERAL("-----END ")

typedef enum { NOT_UTF16, UTF16_LITTLE, UTF16_BIG } Utf16;

/* Sets mark_size to that of the byte-order mark, which may be missing. */
Utf16 sniff_utf16(Span start, size_t *mark_size);

bool sniff_text(Span start);

/* Whether the bytes can start a message or a RecipientInfo, and are not text. */
bool sniff_ber(Span start);

/* Decodes the base64 that text starts with, across line ends. Returns the part of out that it used.
 */
Span sniff_base64(uint8_t out[SNIFF_LINE_SIZE], Span text);

/* Names a file of another format, or returns NULL. */
const char *sniff_foreign(Span start);

/* Names what a PEM label stands for. Returns NULL for the labels of CMS. */
const char *sniff_pem_label(Span label);
