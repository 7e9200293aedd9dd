/* Gets passwords and keys from where a SRC says. */
#pragma once

#include "bytes.h"

/* A password is the first line of a file, in UTF-8; a key is all of it. */
typedef enum { AS_PASSWORD, AS_KEY } SecretKind;

cmsenv_status secret_read(Bytes *secret, SecretKind kind, const char *option, const char *source);

bool secret_uses_stdin(const char *source);

/* Reads a line, without its end or byte-order mark, and no further. */
cmsenv_status read_password_line(Bytes *line, int file, const char *name);

/* Returns what may be amiss with a password that did not work, or NULL. */
const char *password_oddity(const Bytes *password);

/* Leaves out empty unless the password is UTF-8 that Latin-1 spells differently. */
cmsenv_status password_in_latin1(Bytes *out, const Bytes *password);
