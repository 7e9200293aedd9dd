/* Gets passwords and keys from where a SRC says. */
#include "command.h"

static const char *after(const char *source, const char *prefix) {
    return strncmp(source, prefix, strlen(prefix)) == 0 ? source + strlen(prefix) : NULL;
}

/* After env:$NAME, the name is the secret itself. So only what looks like a name is repeated. */
static cmsenv_status complain_of_variable(const char *option, const char *name) {
    if (name[0] >= 'A' && !name[strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789")])
        return COMPLAIN(CMSENV_USAGE, "--%s: the variable %s is not set", option, name);
    return COMPLAIN(CMSENV_USAGE, "--%s: the variable is not set; env: takes its name, without a $",
                    option);
}

cmsenv_status secret_locate(SecretSource *source, const char *option, const char *given) {
    *source = (SecretSource){.file = STDIN_FILENO, .name = "standard input"};
    if (after(given, "hex:") || after(given, "raw:")) {
        source->form = given[0] == 'h' ? FORM_HEX : FORM_RAW;
        given = strchr(given, ':') + 1;
    }
    const char *variable = after(given, "env:"), *descriptor = after(given, "fd:");
    source->text = variable ? getenv(variable) : after(given, "pass:");
    source->path = after(given, "file:");
    if (variable && !source->text)
        return complain_of_variable(option, variable);
    source->is_asked = strcmp(given, "ask") == 0;
    source->text = source->is_asked ? "" : source->text;
    if (source->text || source->path || strcmp(given, "stdin") == 0)
        return CMSENV_OK;
    if (descriptor) {
        if (!descriptor[0] || descriptor[strspn(descriptor, "0123456789")])
            return COMPLAIN(CMSENV_USAGE, "--%s takes a whole number after fd:", option);
        unsigned long long number = strtoull(descriptor, NULL, 10);
        source->file = number > INT_MAX ? -1 : (int)number;
        source->name = given;
        return CMSENV_OK;
    }
    source->text = given;
    /* The source is not repeated, since it may well be the password itself. */
    return source->form == FORM_HEX
               ? CMSENV_OK
               : COMPLAIN(CMSENV_USAGE,
                          "--%s takes ask, pass:TEXT, env:VAR, file:PATH, fd:N, stdin or hex:BYTES",
                          option);
}

/* A SRC that is being read. */
typedef struct {
    const Arguments *arguments;
    const Argument *argument;
    const char *option;
    SecretSource source;
    bool is_password;
} Reading;

static bool is_read_by_another(const Reading *reading) {
    const Argument *list = reading->arguments->list;
    const SecretSource *own = &reading->source;
    for (const Argument *other = list; other < list + reading->arguments->count; other++) {
        SecretSource source;
        if (other == reading->argument || !takes_source(other) ||
            secret_locate(&source, other->spec->name, other->value) || source.text)
            continue;
        if (own->path ? source.path && strcmp(source.path, own->path) == 0
                      : !source.path && source.file == own->file)
            return true;
    }
    return false;
}

static cmsenv_status read_line(Bytes *line, const Reading *reading) {
    const SecretSource *source = &reading->source;
    PasswordFile from = {.option = reading->option,
                         .name = source->path ? source->path : source->name,
                         .file =
                             source->path ? open(source->path, O_RDONLY | O_CLOEXEC) : source->file,
                         .is_new = reading->argument->spec->action == DO_ADD_PASSWORD,
                         .is_named = source->path != NULL};
    if (source->path && from.file < 0)
        return complain_of_system("read", source->path, errno);
    bool has_own_position = source->path && lseek(from.file, 0, SEEK_CUR) >= 0;
    from.is_shared = !has_own_position && is_read_by_another(reading);
    cmsenv_status status = password_file_read(line, &from);
    if (source->path)
        (void)close(from.file);
    return status;
}

static cmsenv_status ask(Bytes *bytes, const Reading *reading) {
    switch (reading->argument->spec->action) {
    case DO_ADD_PASSWORD:
        return prompt_password(bytes, NULL, "New password", true);
    case DO_USE_PASSWORD:
        return prompt_password(bytes, NULL, "Password", false);
    case DO_REMOVE_PASSWORD:
        return prompt_password(bytes, NULL, "Password to remove", false);
    case DO_KEY_PASS:
        return prompt_password(bytes, NULL, "Passphrase or PIN of the key", false);
    default:
        return prompt_password(bytes, reading->option, "Key in hex", false);
    }
}

static cmsenv_status fetch(Bytes *bytes, const Reading *reading) {
    const SecretSource *source = &reading->source;
    if (source->is_asked)
        return ask(bytes, reading);
    if (source->text)
        return bytes_add(bytes, source->text, strlen(source->text));
    if (reading->is_password && source->form != FORM_RAW)
        return read_line(bytes, reading);
    return source->path ? bytes_read_file(bytes, source->path)
                        : bytes_read_all(bytes, source->file, source->name);
}

/* A file of hex digits that has the size of a key could be meant either way. */
static cmsenv_status interpret(Bytes *bytes, const Reading *reading) {
    bool has_size_of_key = bytes->size % 8 == 0 && bytes->size <= 32;
    Bytes key = {0};
    cmsenv_status status = text_decode(&key, bytes);
    bool is_hex = !status && decode_hex(&key);
    if (is_hex && has_size_of_key && reading->source.form == FORM_UNSTATED)
        status = COMPLAIN(CMSENV_USAGE,
                          "--%s is hex digits, and as it stands also a key of %zu bytes; put hex: "
                          "or raw: before its source to say which you mean",
                          reading->option, bytes->size);
    else if (!status && !is_hex && bytes->size && reading->source.form == FORM_HEX)
        status = COMPLAIN(CMSENV_USAGE, "--%s takes pairs of hex digits here", reading->option);
    bytes_free(is_hex ? bytes : &key);
    *bytes = is_hex ? key : *bytes;
    return status;
}

cmsenv_status secret_read(Bytes *secret, const Arguments *arguments, const Argument *argument) {
    Action action = argument->spec->action;
    Reading reading = {.arguments = arguments,
                       .argument = argument,
                       .option = argument->spec->name,
                       .is_password = action == DO_ADD_PASSWORD || action == DO_USE_PASSWORD ||
                                      action == DO_REMOVE_PASSWORD || action == DO_KEY_PASS};
    SecretForm *form = &reading.source.form;
    cmsenv_status status = secret_locate(&reading.source, reading.option, argument->value);
    if (reading.source.is_asked && !reading.is_password && *form == FORM_UNSTATED)
        *form = FORM_HEX;
    if (!status)
        status = fetch(secret, &reading);
    bool is_raw = *form == FORM_RAW || (reading.is_password && *form == FORM_UNSTATED);
    return status || is_raw ? status : interpret(secret, &reading);
}
