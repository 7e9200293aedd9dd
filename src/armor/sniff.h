/* Tells from their first bytes what files and lines are. */
#pragma once

#include "base/span.h"

enum { SNIFF_SIZE = 16, SNIFF_START_SIZE = 24, SNIFF_LINE_SIZE = 96 };

#define UTF8_MARK SPAN_LITERAL("\xef\xbb\xbf")
#define PEM_BEGIN SPAN_LITERAL("-----BEGIN ")
#define PEM_END SPAN_LITERAL("-----END ")

typedef enum { NOT_UTF16, UTF16_LITTLE, UTF16_BIG } Utf16;

/* Sets mark_size to that of the byte-order mark, which may be missing. */
Utf16 sniff_utf16(Span start, size_t *mark_size);

bool sniff_text(Span start);

/* Whether the bytes can start a message or a RecipientInfo, and are not text. */
bool sniff_ber(Span start);

/* Decodes the start of the base64 or hex that text starts with. Returns the part of out that it
 * used. */
Span sniff_encoded(uint8_t out[SNIFF_START_SIZE], Span text, bool is_hex);

/* Returns how many bytes at the start are of no interest: no message starts there in any form, and
 * in text no line ends and no "multipart" begins. at_end says that no more bytes will come. */
size_t sniff_candidate(Span bytes, bool is_text, bool at_end);

/* Names a file of another format, or returns NULL. */
const char *sniff_foreign(Span start);

/* Names what a PEM label stands for. Returns NULL for the labels of CMS. */
const char *sniff_pem_label(Span label);
