/* Gets passwords and keys from where a SRC says. */
#pragma once

#include "arguments.h"
#include "bytes.h"

typedef enum { FORM_UNSTATED, FORM_HEX, FORM_RAW } SecretForm;

/* A SRC, taken apart. The secret is in the text if there is one, else at the path if there is one,
 * and else in the descriptor. */
typedef struct {
    SecretForm form;
    const char *text, *path;
    bool is_asked; /* on the terminal; the text is then empty */
    int file;
    const char *name; /* of the descriptor */
} SecretSource;

cmsenv_status secret_locate(SecretSource *source, const char *option, const char *given);

/* Reads the SRC of an argument. A password is the first line of a file, in UTF-8. A KEK or CEK is
 * all of it, in hex or raw. */
cmsenv_status secret_read(Bytes *secret, const Arguments *arguments, const Argument *argument);
