/* Turns the arguments into calls of the library. */
#pragma once

#include "arguments.h"

/* ---- help.c ---- */

int print_overview(int file);
int print_command_help(Command command, bool shows_all);
int print_version(void);

/* ---- secret.c ---- */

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

/* ---- key_sources.c ---- */

/* Also handles the argument's --cert. */
cmsenv_status use_key(cmsenv *env, const Arguments *arguments, const Argument *argument);

cmsenv_status add_certificates(cmsenv *env, const Arguments *arguments, const Argument *argument);
cmsenv_status give_kek_in_token(cmsenv *env, const Arguments *arguments, const Argument *argument);

/* For --remove-to, and the --cert of inspect, which may name a folder. */
cmsenv_status give_naming_certificates(cmsenv *env, const Argument *argument);

/* ---- configure.c ---- */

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

/* ---- file_conflicts.c ---- */

/* Refuses a descriptor that is not open, since one of our own files would take its number; a secret
 * or key that would be read from the input's stream; and an output that would destroy one. */
cmsenv_status check_file_conflicts(const Arguments *arguments);

/* ---- commands.c ---- */

/* Runs a subcommand, and says what went wrong. */
cmsenv_status run_command(cmsenv *env, const Arguments *arguments);

/* ---- batch.c ---- */

cmsenv_status run_batch(cmsenv *env, const Arguments *arguments);

/* ---- conform.c ---- */

cmsenv_status run_conform(cmsenv *env, const Arguments *arguments);
