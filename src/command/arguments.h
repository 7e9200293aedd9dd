/* The command line, checked against what each subcommand takes. */
#pragma once

#include "support.h"
#include <strings.h>

typedef enum {
#include "command_ids.h"
    COMMAND_COUNT
} Command;

typedef enum {
    DO_SET,           /* goes to the library under its own name */
    DO_SET_RECIPIENT, /* the same, for an option of the recipients before it */
    DO_OUTPUT,
    DO_SECOND_OUTPUT,
    DO_ORIGINATOR,
    DO_OUTPUT_DIR,
    DO_IN_PLACE,
    DO_KEM_KDF,
    DO_WRAP,
    DO_UNVERIFIED,
    DO_CONTENT,
    DO_SEED,
    DO_COUNT,
    DO_TIMEOUT,
    DO_KEEP,
    DO_BASELINE,
    DO_TRACE,
    DO_CEK,
    DO_REMOVE,
    DO_REMOVE_TO,
    DO_REMOVE_PASSWORD,
    DO_KEEP_CERTIFICATES,
    DO_KNOW,
    DO_ADD_PASSWORD,
    DO_ADD_KEK,
    DO_ADD_CERTIFICATE,
    DO_USE_PASSWORD,
    DO_USE_KEK,
    DO_USE_CEK,
    DO_USE_KEY,
    DO_KEK_ID, /* these three qualify another argument */
    DO_KEY_PASS,
    DO_CERT,
} Action;

typedef struct {
    const char *name;
    const char *placeholder; /* NULL for a switch */
    unsigned commands;       /* a bit for each that takes it */
    unsigned common;         /* and for each whose short help has it */
    Action action;
    bool is_once; /* it may not be given twice */
    bool adds_up; /* although it goes to the library */
    const char *help;
} OptionSpec;

/* The last has no name. */
extern const OptionSpec option_specs[];
extern const char *const command_names[COMMAND_COUNT];

typedef struct Argument {
    const OptionSpec *spec;
    const char *value;
    const struct Argument *qualifiers[DO_CERT - DO_KEK_ID + 1];
} Argument;

typedef struct {
    const char *program; /* as it was called; the caller sets it */
    Command command;
    const char *operand; /* IN or DIR, or NULL */
    const char **inputs; /* all operands, of which some commands take many; the caller frees it */
    size_t input_count;
    char **rest;    /* the command that conform runs, or NULL */
    Argument *list; /* in the order given; the caller frees it */
    size_t count;
    bool operand_follows_to; /* it stands directly after the value of --to */
    enum { NO_HELP, SHORT_HELP, WHOLE_HELP } wants_help;
} Arguments;

/* words are what follows the subcommand, and end with NULL. */
cmsenv_status arguments_parse(Arguments *arguments, Command command, char **words);

/* The value of the last argument with this action, or NULL. */
const char *argument_value(const Arguments *arguments, Action action);

/* The last argument for the option of this name, or NULL. */
const Argument *argument_named(const Arguments *arguments, const char *name);

static inline bool reads_input(Command command) {
    return command != WRAP && command != CAPABILITY;
}

static inline bool reads_every_envelope(const Arguments *arguments) {
    const Argument *envelope = argument_named(arguments, "envelope");
    return envelope && strcasecmp(envelope->value, "all") == 0;
}

static inline bool is_dry_run(const Arguments *arguments) {
    return argument_named(arguments, "dry-run") != NULL;
}

static inline bool peels(const Arguments *arguments) {
    return arguments->command == PEEL || argument_named(arguments, "peel");
}

static inline bool is_removal(Action action) {
    return action == DO_REMOVE_TO || action == DO_REMOVE_PASSWORD;
}

static inline bool writes_plaintext(Command command) {
    return command == DECRYPT || command == PEEL;
}

static inline bool rewrites(Command command) {
    return command == REWRAP || command == REENCRYPT;
}

static inline bool takes_many_inputs(Command command) {
    return writes_plaintext(command) || rewrites(command) || command == INSPECT || command == LINT;
}

static inline bool opens_messages(Command command) {
    return writes_plaintext(command) || command == UNWRAP || rewrites(command);
}

/* The argument with this action that belongs to another, or NULL. */
static inline const Argument *qualifier(const Argument *argument, Action action) {
    return argument->qualifiers[action - DO_KEK_ID];
}

static inline bool names_token(const char *value) {
    return strncasecmp(value, "pkcs11:", strlen("pkcs11:")) == 0;
}

static inline bool is_kek_in_token(const Argument *argument) {
    Action action = argument->spec->action;
    return (action == DO_ADD_KEK || action == DO_USE_KEK) && names_token(argument->value);
}

static inline bool is_credential(Action action) {
    return action == DO_USE_PASSWORD || action == DO_USE_KEK || action == DO_USE_CEK ||
           action == DO_USE_KEY;
}

static inline bool adds_recipient(Action action) {
    return action == DO_ADD_PASSWORD || action == DO_ADD_KEK || action == DO_ADD_CERTIFICATE ||
           action == DO_KEEP_CERTIFICATES;
}

/* Whether an argument's value is a SRC. */
static inline bool takes_source(const Argument *argument) {
    const char *placeholder = argument->spec->placeholder;
    return placeholder && strcmp(placeholder, "SRC") == 0 && !is_kek_in_token(argument);
}

cmsenv_status parse_count(uint64_t *count, const char *option, const char *text);

/* The same, for a number from 1 to most. */
cmsenv_status parse_count_within(uint64_t *count, const char *option, const char *text,
                                 uint64_t most);
