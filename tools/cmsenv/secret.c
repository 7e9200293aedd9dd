#include "secret.h"

#include "arguments.h"
#include "say.h"
#include "text.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *after(const char *source, const char *prefix) {
    return strncmp(source, prefix, strlen(prefix)) == 0 ? source + strlen(prefix) : NULL;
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
        return COMPLAIN(CMSENV_USAGE, "--%s: the variable %s is not set", option, variable);
    if (source->text || source->path || strcmp(given, "stdin") == 0)
        return CMSENV_OK;
    if (descriptor) {
        uint64_t number;
        cmsenv_status status = parse_count(&number, option, descriptor);
        source->file = number > INT_MAX ? -1 : (int)number;
        source->name = given;
        return status;
    }
    source->text = given;
    /* The source is not repeated, since it may well be the password itself. */
    return source->form == FORM_HEX
               ? CMSENV_OK
               : COMPLAIN(CMSENV_USAGE,
                          "--%s takes pass:TEXT, env:VAR, file:PATH, fd:N, stdin or hex:BYTES",
                          option);
}

static cmsenv_status fetch(Bytes *bytes, const SecretSource *source, BytesReader *reader) {
    if (source->text)
        return bytes_add(bytes, source->text, strlen(source->text));
    return source->path ? bytes_read_file(bytes, source->path, reader)
                        : reader(bytes, source->file, source->name);
}

/* Cuts the white space off the end of a text, and returns whether a line ended there. */
static bool trim(Bytes *text) {
    bool had_line_end = false;
    while (text->size && isspace(text->data[text->size - 1])) {
        had_line_end |= !isblank(text->data[--text->size]);
        text->data[text->size] = 0;
    }
    return had_line_end;
}

static bool is_all_hex(const Bytes *text) {
    return text->size && strspn((const char *)text->data, "0123456789abcdefABCDEF") == text->size;
}

/* Decides about bytes that look like hex, where the user did not say. A file that is a usable KEK
 * as it stands must stay that KEK, or the messages made with it would no longer open. */
static bool is_meant_as_hex(SecretKind kind, size_t size, bool has_line_end) {
    if (kind == SECRET_KEK)
        return size > 32 || (has_line_end && size % 8);
    return has_line_end;
}

static cmsenv_status interpret(Bytes *secret, const Bytes *bytes, SecretKind kind,
                               const char *option, const SecretSource *source) {
    Bytes text = {0};
    cmsenv_status status = text_decode(&text, bytes);
    bool has_line_end = trim(&text), is_hex = source->form == FORM_HEX;
    if (source->form == FORM_UNSTATED && is_all_hex(&text)) {
        is_hex = !source->text && is_meant_as_hex(kind, bytes->size, has_line_end);
        if (!is_hex)
            say("note: --%s looks like hex, but is taken as %zu raw bytes; put hex: or raw: before "
                "its source to say which you mean",
                option, bytes->size);
    }
    if (!status && is_hex && bytes->size && !is_all_hex(&text))
        status = COMPLAIN(CMSENV_USAGE, "--%s takes pairs of hex digits here", option);
    if (!status)
        status = is_hex ? bytes_add_hex(secret, option, (const char *)text.data)
                        : bytes_add(secret, bytes->data, bytes->size);
    bytes_free(&text);
    return status;
}

cmsenv_status secret_read(Bytes *secret, SecretKind kind, const char *option, const char *given) {
    SecretSource source;
    cmsenv_status status = secret_locate(&source, option, given);
    if (status)
        return status;
    bool is_line = kind == SECRET_PASSWORD && source.form != FORM_RAW;
    if (is_line && source.form == FORM_UNSTATED)
        return fetch(secret, &source, read_password_line);
    Bytes bytes = {0};
    status = fetch(&bytes, &source, is_line ? read_password_line : bytes_read_all);
    if (!status)
        status = interpret(secret, &bytes, kind, option, &source);
    bytes_free(&bytes);
    return status;
}
