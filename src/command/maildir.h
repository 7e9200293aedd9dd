/* What a copy of a Maildir needs for a mail server to take it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Each takes a path that ends with a slash. The second says whether its name is cur or new. */
bool is_maildir(const char *folder);
bool is_named_for_mail(const char *folder);

/* Whether a file is one of a server's indexes, which describe the old mails. */
bool is_mail_index(const char *name);

/* The sizes that a mail's name states: in bytes, and as it is sent, with CRLF. */
typedef struct {
    uint64_t bytes, bare_line_ends;
    bool follows_cr;
} MailSize;

bool states_size(const char *path);
void mail_size_add(MailSize *size, const unsigned char *data, size_t count);

/* Puts the true sizes into a path, which must have room for 40 more bytes. */
void restate_size(char *path, const MailSize *size);
