#include "secret.h"

#include "arguments.h"
#include "say.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_LINE = 1 << 16 };

/* Leaves out empty if the text has no such form. */
static cmsenv_status convert(Bytes *out, const char *to, const Bytes *text, const char *from) {
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1)
        return complain_of_system("convert a password to", to, errno);
    char *in = (char *)text->data, piece[64];
    cmsenv_status status = CMSENV_OK;
    for (size_t left = text->size; !status && left;) {
        char *end = piece;
        size_t room = sizeof piece;
        if (iconv(converter, &in, &left, &end, &room) == (size_t)-1 && errno != E2BIG) {
            bytes_free(out);
            break;
        }
        status = bytes_add(out, piece, sizeof piece - room);
    }
    explicit_bzero(piece, sizeof piece);
    (void)iconv_close(converter);
    return status;
}

cmsenv_status password_in_latin1(Bytes *out, const Bytes *password) {
    cmsenv_status status = CMSENV_OK;
    /* Latin-1 is the characters that UTF-8 spells as ASCII, or as C2 or C3 and one byte more. */
    for (size_t i = 0; !status && i < password->size; i++) {
        unsigned char byte = password->data[i];
        if (byte >= 0x80 && ((byte & 0xfe) != 0xc2 || (password->data[i + 1] & 0xc0) != 0x80)) {
            bytes_free(out);
            return CMSENV_OK;
        }
        if (byte >= 0x80)
            byte = (unsigned char)(byte << 6 | (password->data[++i] & 0x3f));
        status = bytes_add(out, &byte, 1);
    }
    if (out->size == password->size)
        bytes_free(out);
    return status;
}

static bool looks_like_utf8(const Bytes *text) {
    for (size_t i = 0; i < text->size; i++) {
        bool continues = (text->data[i] & 0xc0) == 0x80;
        if ((continues && (i == 0 || text->data[i - 1] < 0x80)) ||
            (text->data[i] >= 0xc0 && (text->data[i + 1] & 0xc0) != 0x80))
            return false;
    }
    return true;
}

const char *password_oddity(const Bytes *password) {
    if (password->size == 0)
        return "the password is empty";
    if (isblank(password->data[0]) || isblank(password->data[password->size - 1]))
        return "the password starts or ends with white space, which counts";
    return looks_like_utf8(password)
               ? NULL
               : "the password is not UTF-8; its file may be in another encoding";
}

static const char *utf16_form(const Bytes *line) {
    if (line->size >= 2 && memcmp(line->data, "\xff\xfe", 2) == 0)
        return "UTF-16LE";
    return line->size >= 2 && memcmp(line->data, "\xfe\xff", 2) == 0 ? "UTF-16BE" : NULL;
}

static bool line_is_whole(const Bytes *line) {
    if (line->size == 0 || !utf16_form(line))
        return line->size && line->data[line->size - 1] == '\n';
    return line->size % 2 == 0 &&
           memcmp(line->data + line->size - 2, line->data[0] == 0xff ? "\n\0" : "\0\n", 2) == 0;
}

/* A byte at a time, so that the next password or the message stays unread. */
static cmsenv_status read_raw_line(Bytes *line, int file, const char *name) {
    cmsenv_status status = bytes_add(line, "", 0);
    for (ssize_t size = 1; !status && size && !line_is_whole(line);) {
        unsigned char byte;
        if (line->size > LONGEST_LINE)
            return COMPLAIN(CMSENV_USAGE, "the first line of %s is too long for a password", name);
        size = TEMP_FAILURE_RETRY(read(file, &byte, 1));
        status = size < 0 ? complain_of_system("read", name, errno)
                          : bytes_add(line, &byte, (size_t)size);
    }
    return status;
}

cmsenv_status read_password_line(Bytes *line, int file, const char *name) {
    Bytes raw = {0}, converted = {0};
    cmsenv_status status = read_raw_line(&raw, file, name);
    const Bytes *text = &raw;
    if (!status && utf16_form(&raw)) {
        text = &converted;
        status = convert(&converted, "UTF-8", &raw, utf16_form(&raw));
    }
    if (!status && !text->data)
        status = COMPLAIN(CMSENV_USAGE, "%s is not valid UTF-16", name);
    if (!status) {
        size_t start = text->size >= 3 && memcmp(text->data, "\xef\xbb\xbf", 3) == 0 ? 3 : 0,
               end = start;
        while (end < text->size && text->data[end] != '\r' && text->data[end] != '\n')
            end++;
        status = bytes_add(line, text->data + start, end - start);
    }
    bytes_free(&raw);
    bytes_free(&converted);
    return status;
}

static const char *after(const char *source, const char *prefix) {
    return strncmp(source, prefix, strlen(prefix)) == 0 ? source + strlen(prefix) : NULL;
}

bool secret_uses_stdin(const char *source) {
    return strcmp(source, "stdin") == 0 || strcmp(source, "fd:0") == 0 ||
           strcmp(source, "file:/dev/stdin") == 0;
}

cmsenv_status secret_read(Bytes *secret, SecretKind kind, const char *option, const char *source) {
    BytesReader *reader = kind == AS_PASSWORD ? read_password_line : bytes_read_all;
    const char *text = after(source, "pass:"), *variable = after(source, "env:");
    if (variable) {
        text = getenv(variable);
        if (!text)
            return COMPLAIN(CMSENV_USAGE, "--%s: the variable %s is not set", option, variable);
    }
    if (text)
        return bytes_add(secret, text, strlen(text));
    if (after(source, "hex:"))
        return bytes_add_hex(secret, option, after(source, "hex:"));
    if (after(source, "file:"))
        return bytes_read_file(secret, after(source, "file:"), reader);
    if (strcmp(source, "stdin") == 0)
        return reader(secret, STDIN_FILENO, "standard input");
    /* The source is not repeated, since it may well be the password itself. */
    if (!after(source, "fd:"))
        return COMPLAIN(CMSENV_USAGE,
                        "--%s takes pass:TEXT, env:VAR, file:PATH, fd:N, stdin or hex:BYTES",
                        option);
    uint64_t number;
    cmsenv_status status = parse_count(&number, option, after(source, "fd:"));
    return status ? status : reader(secret, number > INT_MAX ? -1 : (int)number, source);
}
