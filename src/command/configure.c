/* Turns the command line into a handle's options, recipients and credentials. */
#include "command.h"

typedef struct {
    cmsenv *env;
    const Arguments *arguments;
    Credentials *credentials;
} Setup;

static cmsenv_status give_kek(cmsenv *env, const Argument *argument, const Bytes *kek) {
    const Argument *given = qualifier(argument, DO_KEK_ID);
    Bytes id = {0};
    cmsenv_status status = given ? bytes_add(&id, given->value, strlen(given->value)) : CMSENV_OK;
    if (!status && id.size && !decode_hex(&id))
        status = COMPLAIN(CMSENV_USAGE, "--kek-id takes pairs of hex digits here");
    if (!status && argument->spec->action == DO_ADD_KEK)
        status = relay(env, cmsenv_add_kek(env, kek->data, kek->size, id.data, id.size), NULL);
    else if (!status)
        status = relay(env, cmsenv_use_kek(env, kek->data, kek->size, id.data, id.size), NULL);
    bytes_free(&id);
    return status;
}

/* Is called after the password is counted. */
static cmsenv_status look_at_password(Credentials *credentials, const Bytes *password,
                                      Bytes *latin1) {
    credentials->hint = credentials->hint ? credentials->hint : password_oddity(password);
    cmsenv_status status = password_in_latin1(latin1, password);
    if (status || !latin1->size)
        return status;
    credentials->count++;
    return bytes_add(&credentials->in_latin1, &credentials->count, sizeof credentials->count);
}

const char *note_on_credential(const Credentials *credentials, const cmsenv *env) {
    const size_t *numbers = (const size_t *)credentials->in_latin1.data;
    for (size_t i = 0; i < credentials->in_latin1.size / sizeof *numbers; i++)
        if (numbers[i] == cmsenv_opened_credential(env))
            return "the password worked in its Latin-1 bytes, not in UTF-8";
    return NULL;
}

static cmsenv_status give_bytes(cmsenv *env, const Argument *argument, const Bytes *secret) {
    switch (argument->spec->action) {
    case DO_ADD_PASSWORD:
        return relay(env, cmsenv_add_password(env, secret->data, secret->size), NULL);
    case DO_USE_PASSWORD:
        return relay(env, cmsenv_use_password(env, secret->data, secret->size), NULL);
    case DO_REMOVE_PASSWORD:
        return relay(env, cmsenv_remove_password(env, secret->data, secret->size), NULL);
    case DO_CEK:
        return relay(env, cmsenv_set_cek(env, secret->data, secret->size), NULL);
    case DO_USE_CEK:
        return relay(env, cmsenv_use_cek(env, secret->data, secret->size), NULL);
    default:
        return give_kek(env, argument, secret);
    }
}

/* A password's Latin-1 bytes are a credential of their own, right after it. */
static cmsenv_status give_secret(Setup *setup, const Argument *argument) {
    if (is_kek_in_token(argument))
        return give_kek_in_token(setup->env, setup->arguments, argument);
    Bytes secret = {0}, latin1 = {0};
    cmsenv_status status = secret_read(&secret, setup->arguments, argument);
    if (!status)
        status = give_bytes(setup->env, argument, &secret);
    if (!status && argument->spec->action == DO_USE_PASSWORD)
        status = look_at_password(setup->credentials, &secret, &latin1);
    if (!status && latin1.size)
        status = give_bytes(setup->env, argument, &latin1);
    bytes_free(&secret);
    bytes_free(&latin1);
    return status;
}

static int print_trace(void *context, const void *line, size_t size) {
    ((Credentials *)context)->was_traced = true;
    progress_pause();
    int failure = write_all(STDERR_FILENO, line, size);
    progress_resume(0, 0);
    return failure;
}

static cmsenv_status set_baseline(cmsenv *env, const char *path) {
    Bytes file = {0}, text = {0};
    cmsenv_status status = bytes_read_file(&file, path);
    if (!status)
        status = text_decode(&text, &file);
    const char *report =
        text.data && !memchr(text.data, 0, text.size) ? (const char *)text.data : "";
    if (!status)
        status = relay(env, cmsenv_set(env, "baseline", report), path);
    bytes_free(&file);
    bytes_free(&text);
    return status;
}

static cmsenv_status apply(Setup *setup, const Argument *argument) {
    cmsenv *env = setup->env;
    uint64_t number;
    cmsenv_status status;
    switch (argument->spec->action) {
    case DO_SET:
    case DO_SET_RECIPIENT:
        return relay(env, cmsenv_set(env, argument->spec->name, argument->value), NULL);
    case DO_TRACE:
        return cmsenv_set_trace(env, &(cmsenv_writer){print_trace, setup->credentials});
    case DO_BASELINE:
        return set_baseline(env, argument->value);
    case DO_REMOVE:
        status = parse_count(&number, "remove", argument->value);
        if (!status && (size_t)number != number)
            return COMPLAIN(CMSENV_USAGE, "there is no recipient %s to remove", argument->value);
        return status ? status : relay(env, cmsenv_remove_recipient(env, (size_t)number), NULL);
    case DO_ADD_CERTIFICATE:
    case DO_KEEP_CERTIFICATES:
        return add_certificates(env, setup->arguments, argument);
    case DO_ORIGINATOR:
    case DO_REMOVE_TO:
    case DO_KNOW:
        return give_naming_certificates(env, argument);
    case DO_USE_KEY:
        return use_key(env, setup->arguments, argument);
    case DO_CEK:
    case DO_USE_CEK:
    case DO_ADD_PASSWORD:
    case DO_ADD_KEK:
    case DO_USE_PASSWORD:
    case DO_REMOVE_PASSWORD:
    case DO_USE_KEK:
        return give_secret(setup, argument);
    default:
        return CMSENV_OK;
    }
}

/* ---- Passwords from the terminal ---- */

static const char *name_of_file(const char *path) {
    return path && strcmp(path, "-") != 0 ? path : NULL;
}

static cmsenv_status add_typed_password(cmsenv *env, const Arguments *arguments) {
    const char *output = name_of_file(argument_value(arguments, DO_OUTPUT));
    Bytes password = {0};
    cmsenv_status status = prompt_password(
        &password, output ? output : name_of_file(arguments->operand), "Password", true);
    if (!status)
        status = relay(env, cmsenv_add_password(env, password.data, password.size), NULL);
    bytes_free(&password);
    return status;
}

static cmsenv_status ask_once(Credentials *credentials) {
    if (credentials->was_asked)
        return credentials->asking;
    credentials->was_asked = true;
    credentials->count = 1;
    credentials->asking =
        prompt_password(&credentials->typed, credentials->file, "Password", false);
    if (credentials->asking)
        return credentials->asking;
    return credentials->asking =
               look_at_password(credentials, &credentials->typed, &credentials->typed_in_latin1);
}

cmsenv_status ask_in_advance(Credentials *credentials) {
    return credentials->count ? CMSENV_OK : ask_once(credentials);
}

static int give_typed_password(void *context, const cmsenv_writer *passwords) {
    Credentials *credentials = context;
    const Bytes *typed = &credentials->typed, *latin1 = &credentials->typed_in_latin1;
    return ask_once(credentials) ||
           passwords->write(passwords->context, typed->data, typed->size) ||
           (latin1->size && passwords->write(passwords->context, latin1->data, latin1->size));
}

void credentials_free(Credentials *credentials) {
    bytes_free(&credentials->in_latin1);
    bytes_free(&credentials->typed);
    bytes_free(&credentials->typed_in_latin1);
}

/* ---- The whole ---- */

/* Lint, dump and mutate need no credential, so they never ask for one. */
static cmsenv_status prepare_opening(const Setup *setup) {
    cmsenv *env = setup->env;
    setup->credentials->file = name_of_file(setup->arguments->operand);
    cmsenv_status status =
        opens_messages(setup->arguments->command)
            ? cmsenv_set_password_source(env, give_typed_password, setup->credentials)
            : cmsenv_set(env, "unwrap", "yes");
    /* A person at a command line is no padding oracle; docs/security.md warns services. */
    return relay(env, status ? status : cmsenv_set(env, "allow-rsa-pkcs1", "yes"), NULL);
}

size_t usable_cores(void) {
    enum { MOST = 16 };
    long usable = count_cores();
    return (size_t)(usable < MOST ? usable : MOST);
}

static cmsenv_status allow_threads(cmsenv *env) {
    char count[24];
    (void)snprintf(count, sizeof count, "%zu", usable_cores());
    return relay(env, cmsenv_set(env, "threads", count), NULL);
}

/* Files of settings state no sizes, and bear no signature. */
cmsenv_status name_input(cmsenv *env, const Arguments *arguments, const char *path) {
    static const char *const endings[] = {".yaml", ".yml",  ".eyaml", ".env",
                                          ".ini",  ".toml", ".pem"};
    const char *ending = strrchr(path, '.');
    bool edits = argument_named(arguments, "edit-text");
    for (size_t i = 0; ending && i < sizeof endings / sizeof *endings; i++)
        edits |= rewrites(arguments->command) && strcasecmp(ending, endings[i]) == 0;
    cmsenv_status status = cmsenv_set(env, "edit-text", edits ? "yes" : "no");
    return status ? status : cmsenv_set(env, "input-name", path);
}

/* These options also apply to key files, so they come first. */
static bool applies_to_key_files(const char *name) {
    return strncmp(name, "max-", strlen("max-")) == 0 || strcmp(name, "engine") == 0 ||
           strcmp(name, "threads") == 0 || strcmp(name, "layers") == 0;
}

cmsenv_status configure(cmsenv *env, Credentials *credentials, const Arguments *arguments) {
    Command command = arguments->command;
    Setup setup = {env, arguments, credentials};
    bool has_recipient = argument_named(arguments, "encrypted-data");
    cmsenv_status status = allow_threads(env);
    if (!status && command == PEEL)
        status = relay(env, cmsenv_set(env, "peel", "yes"), NULL);
    if (!status && command == PEEL)
        status = relay(env, cmsenv_set(env, "require-envelope", "no"), NULL);
    for (size_t i = 0; !status && i < arguments->count; i++)
        if (applies_to_key_files(arguments->list[i].spec->name))
            status = apply(&setup, &arguments->list[i]);
    for (size_t i = 0; !status && i < arguments->count; i++) {
        Action action = arguments->list[i].spec->action;
        has_recipient |= adds_recipient(action);
        credentials->count += is_credential(action);
        status = apply(&setup, &arguments->list[i]);
    }
    if (!status && (command == ENCRYPT || command == WRAP) && !has_recipient)
        status = add_typed_password(env, arguments);
    if (!status && (opens_messages(command) || credentials->count))
        status = prepare_opening(&setup);
    return status;
}
