/* Turns the command line into a handle's options, recipients and credentials. */
#pragma once

#include "arguments.h"
#include "bytes.h"

/* What is known of the credentials. Zeroed, there are none. */
typedef struct {
    size_t count;
    const char *hint; /* for when none works; may be NULL */
    Bytes in_latin1;  /* the number, as a size_t, of each that is a password's Latin-1 bytes */

    /* A password that is asked for when a message needs one. */
    const char *file; /* for the prompt; may be NULL */
    bool was_asked;
    cmsenv_status asking; /* what went wrong has been said */
    Bytes typed, typed_in_latin1;
    bool was_traced;
} Credentials;

/* The credentials must not move while the handle is in use. */
cmsenv_status configure(cmsenv *env, Credentials *credentials, const Arguments *arguments);

/* Tells the handle what the name of its next input says. Returns the library's status. */
cmsenv_status name_input(cmsenv *env, const Arguments *arguments, const char *path);

/* Returns what to note of the credential that opened the last message, or NULL. */
const char *note_on_credential(const Credentials *credentials, const cmsenv *env);

/* Asks now, unless a credential was given, for an input that comes from the terminal too. */
cmsenv_status ask_in_advance(Credentials *credentials);

void credentials_free(Credentials *credentials);

/* How many threads or processes to use, unless --threads says. */
size_t usable_cores(void);
