/* Secrets as text: lines, byte-order marks, UTF-16 and Latin-1. */
#include "support.h"

#include <ctype.h>
#include <iconv.h>

enum { LONGEST_LINE = 1 << 16 };

static cmsenv_status convert_to_utf8(Bytes *out, const Bytes *text, const char *from) {
    iconv_t converter = iconv_open("UTF-8", from);
    if ((intptr_t)converter == -1)
        return complain_of_system("convert text from", from, errno);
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
    sodium_memzero(piece, sizeof piece);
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

bool looks_like_utf8(const Bytes *text) {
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
    if (!looks_like_utf8(password))
        return "the password is not UTF-8; its file may be in another encoding";
    for (size_t i = 0; i < password->size; i++)
        if (password->data[i] >= 0x80)
            return "the password is not plain ASCII. Unicode has two normal forms for an accented "
                   "letter, "
                   "NFC and NFD, and the sender's system may have used the other";
    return NULL;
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
cmsenv_status read_raw_line(Bytes *line, int file, const char *name) {
    cmsenv_status status = bytes_add(line, "", 0);
    for (ssize_t size = 1; !status && size && !line_is_whole(line);) {
        unsigned char byte;
        if (line->size > LONGEST_LINE)
            return COMPLAIN(CMSENV_USAGE, "the first line of %s is too long for a password", name);
        size = read_patiently(file, &byte, 1);
        status = size < 0 ? complain_of_system("read", name, errno)
                          : bytes_add(line, &byte, (size_t)size);
    }
    return status;
}

cmsenv_status text_decode(Bytes *out, const Bytes *text) {
    const char *utf16 = utf16_form(text);
    size_t mark = utf16 ? 2 : 0;
    if (text->size >= 3 && memcmp(text->data, "\xef\xbb\xbf", 3) == 0)
        mark = 3;
    Bytes rest = {text->data + mark, text->size - mark, 0};
    cmsenv_status status = bytes_add(out, rest.data, utf16 ? 0 : rest.size);
    return !status && utf16 ? convert_to_utf8(out, &rest, utf16) : status;
}
