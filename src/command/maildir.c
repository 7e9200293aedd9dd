/* What a copy of a Maildir needs for a mail server to take it. */
#include "many_files.h"

static bool has_folder(const char *folder, const char *name) {
    char path[PATH_MAX];
    return !path_join(path, folder, name) && is_folder(path);
}

bool is_maildir(const char *folder) {
    return has_folder(folder, "cur") && (has_folder(folder, "new") || has_folder(folder, "tmp"));
}

bool is_named_for_mail(const char *folder) {
    size_t size = strlen(folder), name_size = strlen("cur/");
    if (size < name_size || (size > name_size && folder[size - name_size - 1] != '/'))
        return false;
    return strcmp(folder + size - name_size, "cur/") == 0 ||
           strcmp(folder + size - name_size, "new/") == 0;
}

bool is_mail_index(const char *name) {
    static const char *const starts[] = {"dovecot.index",   "dovecot.list.index",
                                         "dovecot-uidlist", "dovecot-uidvalidity",
                                         "maildirsize",     "courierimapuiddb"};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++)
        if (starts_with(name, starts[i]))
            return true;
    return false;
}

/* Returns the digits after a field's start, or NULL. */
static char *find_size(const char *path, const char *field) {
    char *found = strstr(base_name(path), field);
    found = found ? found + strlen(field) : NULL;
    return found && *found >= '0' && *found <= '9' ? found : NULL;
}

bool states_size(const char *path) {
    return find_size(path, ",S=") || find_size(path, ",W=");
}

void mail_size_add(MailSize *size, const unsigned char *data, size_t count) {
    size->bytes += count;
    for (size_t i = 0; i < count; i++) {
        size->bare_line_ends += data[i] == '\n' && !size->follows_cr;
        size->follows_cr = data[i] == '\r';
    }
}

static void replace_digits(char *digits, uint64_t number) {
    char text[24];
    if (!digits)
        return;
    size_t size = (size_t)snprintf(text, sizeof text, "%" PRIu64, number);
    const char *rest = digits + strspn(digits, "0123456789");
    memmove(digits + size, rest, strlen(rest) + 1);
    memcpy(digits, text, size);
}

void restate_size(char *path, const MailSize *size) {
    replace_digits(find_size(path, ",S="), size->bytes);
    replace_digits(find_size(path, ",W="), size->bytes + size->bare_line_ends);
}
