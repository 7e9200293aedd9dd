/* Secrets as text: lines, byte-order marks, UTF-16 and Latin-1. */
#pragma once

#include "bytes.h"

/* Adds text without its byte-order mark, and in UTF-8 if the mark is that of UTF-16. Leaves out
 * with no data if the text is not valid UTF-16. */
cmsenv_status text_decode(Bytes *out, const Bytes *text);

/* Reads a line with its end, and no further. */
cmsenv_status read_raw_line(Bytes *line, int file, const char *name);

bool looks_like_utf8(const Bytes *text);

/* Returns what may be amiss with a password that did not work, or NULL. */
const char *password_oddity(const Bytes *password);

/* Leaves out empty unless the password is UTF-8 that Latin-1 spells differently. */
cmsenv_status password_in_latin1(Bytes *out, const Bytes *password);
