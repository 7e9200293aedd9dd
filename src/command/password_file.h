/* Reads a password from a file or stream, and looks at what it leaves unread. */
#pragma once

#include "bytes.h"

typedef struct {
    const char *option, *name;
    int file;
    bool is_new;    /* a message is to be written for it */
    bool is_named;  /* a file, and not a descriptor from which others may read on */
    bool is_shared; /* another option reads on from this stream */
} PasswordFile;

/* The password is the first line. For a new one, a file is refused whose first line is no secret or
 * only a piece of one: a key, a certificate, or binary data. */
cmsenv_status password_file_read(Bytes *password, const PasswordFile *source);
