/* Reads a password from a file or stream, and looks at what it leaves unread. */
#include "support.h"

enum { LOOKED_AHEAD = 1 << 15 };

/* Copies what a file or pipe holds next, and leaves it there. */
static ssize_t peek(int file, void *data, size_t size) {
    off_t offset = lseek(file, 0, SEEK_CUR);
    return offset >= 0 ? pread(file, data, size, offset) : peek_into_pipe(file, data, size);
}

static bool has(const Bytes *text, const char *words) {
    return memmem(text->data, text->size, words, strlen(words)) != NULL;
}

static bool is_key_or_certificate(const Bytes *text) {
    static const char *const marks[] = {
        "-----BEGIN ",  "---- BEGIN SSH2",  "PuTTY-User-Key-File",     "\nAGE-SECRET-KEY-",
        "ssh-rsa AAAA", "ssh-ed25519 AAAA", "ecdsa-sha2-nistp256 AAAA"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
        if (has(text, marks[i]))
            return true;
    return text->data[0] == '{' && has(text, "\"kty\"") && has(text, "\n}");
}

/* Text in an old code page has no control characters, and mostly ASCII. */
static bool is_binary(const Bytes *text) {
    size_t high = 0;
    for (size_t i = 0; i < text->size; i++) {
        unsigned char byte = text->data[i];
        if ((byte < '\t' || (byte > '\r' && byte < ' ')) && !(byte == 0x1a && i + 1 == text->size))
            return true;
        high += byte >= 0x80;
    }
    return !looks_like_utf8(text) && high * 4 >= text->size;
}

/* text is the start of the file, of which the password has the first used bytes. */
static cmsenv_status check_rest(const PasswordFile *source, const Bytes *text, size_t used) {
    bool has_more = used + strspn((const char *)text->data + used, "\r\n\x1a") < text->size;
    const char *prefix = strncmp(source->option, "add-", strlen("add-")) == 0 ? "add-" : "";
    if (source->is_new && is_key_or_certificate(text))
        return COMPLAIN(
            CMSENV_USAGE,
            "--%s: %s holds a key or certificate, whose first line is no secret and would "
            "be the password; to encrypt to its holder, use --%sto",
            source->option, source->name, prefix);
    if (source->is_new && has_more && is_binary(text))
        return COMPLAIN(
            CMSENV_USAGE,
            "--%s: %s is binary, and a password would end at its first line end; use --%skek "
            "for a secret key, --%sto for a certificate, or raw: before the source for all its "
            "bytes",
            source->option, source->name, prefix, prefix);
    if (has_more && source->is_named)
        say("note: --%s: %s has further lines, and only the first is used", source->option,
            source->name);
    return CMSENV_OK;
}

cmsenv_status password_file_read(Bytes *password, const PasswordFile *source) {
    Bytes raw = {0}, text = {0};
    unsigned char ahead[LOOKED_AHEAD];
    cmsenv_status status = read_raw_line(&raw, source->file, source->name);
    if (!status)
        status = text_decode(&text, &raw);
    if (!status && !text.data)
        status = COMPLAIN(CMSENV_USAGE, "%s is not valid UTF-16", source->name);
    size_t size = 0;
    while (!status && size < text.size && text.data[size] != '\r' && text.data[size] != '\n')
        size++;
    if (!status)
        status = bytes_add(password, text.data, size);
    ssize_t count = status || source->is_shared ? 0 : peek(source->file, ahead, sizeof ahead);
    if (count > 0) {
        bytes_free(&text);
        status = bytes_add(&raw, ahead, (size_t)count);
        status = status ? status : text_decode(&text, &raw);
    }
    if (!status)
        status = check_rest(source, text.data ? &text : &raw, size);
    sodium_memzero(ahead, sizeof ahead);
    bytes_free(&raw);
    bytes_free(&text);
    return status;
}
