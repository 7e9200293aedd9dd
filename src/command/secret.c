#include "secret.h"

#include "hex.h"
#include "password_file.h"
#include "prompt.h"
#include "say.h"
#include "text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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
    bool is_password, is_kek;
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

/* Decides about bytes that look like hex, where the user did not say. A file that is a usable KEK
 * as it stands must stay that KEK, or the messages made with it would no longer open. */
static bool is_meant_as_hex(const Reading *reading, HexStyle style, const Bytes *text,
                            size_t size) {
    enum { LONGEST_USUAL_KEK = 32, LONGEST_RC2_KEK = 128 };
    bool has_line_end = strpbrk((const char *)text->data, "\r\n\v\f") != NULL;
    if (style == HEX_PLAIN && reading->source.text)
        return false;
    if (style == HEX_PLAIN)
        return reading->is_kek ? size > LONGEST_USUAL_KEK || (has_line_end && size % 8)
                               : has_line_end;
    if (!reading->is_kek)
        return true;
    bool may_be_legacy = reading->argument->spec->action == DO_ADD_KEK &&
                         argument_named(reading->arguments, "allow-legacy") &&
                         argument_named(reading->arguments, "kek-cipher");
    return may_be_legacy ? size > LONGEST_RC2_KEK : size > LONGEST_USUAL_KEK || size % 8;
}

static cmsenv_status interpret(SecretValue *secret, const Bytes *bytes, const Reading *reading) {
    Bytes text = {0}, digits = {0};
    HexStyle style = HEX_NONE;
    SecretForm form = reading->source.form;
    cmsenv_status status = text_decode(&text, bytes);
    if (!status)
        status = hex_digits_of(&digits, &style, &text);
    if (!status && form == FORM_UNSTATED && style != HEX_NONE) {
        if (is_meant_as_hex(reading, style, &text, bytes->size))
            form = FORM_HEX;
        else
            say("note: --%s looks like hex, but is taken as %zu raw bytes; put hex: or raw: before "
                "its source to say which you mean",
                reading->option, bytes->size);
        if (form == FORM_HEX && style == HEX_DECORATED && reading->is_kek)
            status = bytes_add(&secret->as_raw, bytes->data, bytes->size);
    }
    if (!status && form == FORM_HEX && bytes->size && (style == HEX_NONE || style == HEX_UNPAIRED))
        status = COMPLAIN(CMSENV_USAGE, "--%s takes pairs of hex digits here", reading->option);
    if (!status)
        status = form == FORM_HEX
                     ? bytes_add_hex(&secret->bytes, reading->option, (const char *)digits.data)
                     : bytes_add(&secret->bytes, bytes->data, bytes->size);
    bytes_free(&text);
    bytes_free(&digits);
    return status;
}

cmsenv_status secret_read(SecretValue *secret, const Arguments *arguments,
                          const Argument *argument) {
    Action action = argument->spec->action;
    Reading reading = {.arguments = arguments,
                       .argument = argument,
                       .option = argument->spec->name,
                       .is_password = action == DO_ADD_PASSWORD || action == DO_USE_PASSWORD ||
                                      action == DO_REMOVE_PASSWORD || action == DO_KEY_PASS,
                       .is_kek = action == DO_ADD_KEK || action == DO_USE_KEK};
    cmsenv_status status = secret_locate(&reading.source, reading.option, argument->value);
    if (status)
        return status;
    if (reading.source.is_asked && !reading.is_password && reading.source.form == FORM_UNSTATED)
        reading.source.form = FORM_HEX;
    if (reading.is_password && reading.source.form == FORM_UNSTATED)
        return fetch(&secret->bytes, &reading);
    Bytes bytes = {0};
    status = fetch(&bytes, &reading);
    if (!status)
        status = interpret(secret, &bytes, &reading);
    bytes_free(&bytes);
    return status;
}

void secret_free(SecretValue *secret) {
    bytes_free(&secret->bytes);
    bytes_free(&secret->as_raw);
}
