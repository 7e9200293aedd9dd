#include "key_sources.h"

#include "path.h"
#include "prompt.h"
#include "say.h"
#include "secret.h"
#include "text.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef cmsenv_status FileTaker(cmsenv *env, const void *file, size_t size);
typedef cmsenv_status TokenTaker(cmsenv *env, const char *uri, const void *pin, size_t size);

static cmsenv_status read_passphrase(Bytes *passphrase, const Argument *argument) {
    const char *source = qualifier(argument, DO_KEY_PASS);
    return source ? secret_read(passphrase, SECRET_PASSWORD, "key-pass", source) : CMSENV_OK;
}

static cmsenv_status use_private_keys(cmsenv *env, const void *file, size_t size) {
    return cmsenv_use_key(env, file, size, NULL, 0);
}

static cmsenv_status try_file(cmsenv *env, FileTaker *take, const Bytes *file,
                              const Bytes *passphrase) {
    cmsenv_status status = cmsenv_set_passphrase(env, passphrase->data, passphrase->size);
    return status ? status : take(env, file->data, file->size);
}

static cmsenv_status give_file(cmsenv *env, FileTaker *take, const char *path, Bytes *passphrase) {
    Bytes file = {0};
    cmsenv_status status = bytes_read_file(&file, path, bytes_read_all);
    if (status) {
        bytes_free(&file);
        return status;
    }
    status = try_file(env, take, &file, passphrase);
    bool asks = status == CMSENV_DENIED && !passphrase->data &&
                strstr(cmsenv_error(env), "--key-pass") && has_terminal();
    cmsenv_status asking =
        asks ? prompt_password(passphrase, path, "Passphrase of the key", false) : CMSENV_OK;
    if (asks && !asking)
        status = try_file(env, take, &file, passphrase);
    bytes_free(&file);
    if (asking)
        return asking;
    relay(env, status, path);
    if (status == CMSENV_DENIED && passphrase->size && password_oddity(passphrase))
        say("note: %s", password_oddity(passphrase));
    return status;
}

/* The library tries no PIN until it has one, so the token sees one try at most. */
static cmsenv_status give_token(cmsenv *env, TokenTaker *take, const char *uri, Bytes *pin) {
    char name[100];
    const char *secret = strstr(uri, "pin-");
    size_t size = strcspn(uri, "?");
    (void)snprintf(name, sizeof name, "%.*s",
                   (int)(secret && secret < uri + size ? (size_t)(secret - uri) : size), uri);
    cmsenv_status status = take(env, uri, pin->data, pin->size);
    if (status != CMSENV_DENIED || pin->data || secret ||
        !strstr(cmsenv_error(env), "--key-pass") || !has_terminal())
        return relay(env, status, name);
    status = prompt_password(pin, name, "PIN", false);
    if (!status && pin->size == 0)
        return COMPLAIN(CMSENV_USAGE, "no PIN was typed, so none was tried");
    return status ? status : relay(env, take(env, uri, pin->data, pin->size), name);
}

cmsenv_status use_key(cmsenv *env, const Argument *argument) {
    const char *certificate = qualifier(argument, DO_CERT);
    bool is_token = names_token(argument->value);
    Bytes passphrase = {0};
    cmsenv_status status = read_passphrase(&passphrase, argument);
    if (!status)
        status = is_token ? give_token(env, cmsenv_use_pkcs11_key, argument->value, &passphrase)
                          : give_file(env, use_private_keys, argument->value, &passphrase);
    if (is_token)
        bytes_free(&passphrase);
    if (!status && certificate)
        status = give_file(env, cmsenv_use_certificate, certificate, &passphrase);
    bytes_free(&passphrase);
    return status;
}

cmsenv_status give_kek_in_token(cmsenv *env, const Argument *argument) {
    if (qualifier(argument, DO_KEK_ID))
        return COMPLAIN(CMSENV_USAGE, "a KEK in a token takes no --kek-id");
    Bytes pin = {0};
    cmsenv_status status = read_passphrase(&pin, argument);
    if (!status)
        status = give_token(env,
                            argument->spec->action == DO_ADD_KEK ? cmsenv_add_pkcs11_kek
                                                                 : cmsenv_use_pkcs11_kek,
                            argument->value, &pin);
    bytes_free(&pin);
    return status;
}

/* Says why a file of a folder is not used, if it is not. */
static bool add_from_folder(cmsenv *env, const char *path, const struct stat *status,
                            const Bytes *passphrase) {
    enum { LARGEST = 4 << 20 };
    Bytes file = {0};
    bool is_used = false;
    if (!S_ISREG(status->st_mode) || status->st_size > LARGEST)
        say("note: %s is not used: it is no file of certificates", path);
    else if (bytes_read_file(&file, path, bytes_read_all))
        say("note: %s is not used", path);
    else if (try_file(env, cmsenv_add_certificate, &file, passphrase))
        say("note: %s is not used: %s", path, cmsenv_error(env));
    else
        is_used = !relay(env, CMSENV_OK, path);
    bytes_free(&file);
    return is_used;
}

static int is_entry(const struct dirent *entry) {
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static cmsenv_status add_folder(cmsenv *env, const char *folder, const Bytes *passphrase,
                                const char *output) {
    struct dirent **entries;
    struct stat out;
    bool has_output = output && stat(output, &out) == 0, has_any = false, is_destroyed = false;
    int count = scandir(folder, &entries, is_entry, alphasort);
    if (count < 0)
        return complain_of_system("read", folder, errno);
    for (int i = 0; i < count; i++) {
        char path[PATH_MAX + NAME_MAX + 2];
        struct stat status = {0};
        (void)snprintf(path, sizeof path, "%s/%s", folder, entries[i]->d_name);
        (void)stat(path, &status);
        bool is_used = add_from_folder(env, path, &status, passphrase);
        has_any |= is_used;
        is_destroyed |= is_used && has_output && same_file(&status, &out);
        free(entries[i]);
    }
    free(entries);
    if (is_destroyed)
        return COMPLAIN(CMSENV_USAGE, "the output is a certificate in %s, and would destroy it",
                        folder);
    return has_any ? CMSENV_OK
                   : COMPLAIN(CMSENV_USAGE, "%s holds no certificate that can be used", folder);
}

cmsenv_status add_certificates(cmsenv *env, const Argument *argument, const char *output) {
    struct stat file;
    Bytes passphrase = {0};
    cmsenv_status status = read_passphrase(&passphrase, argument);
    if (!status)
        status = stat(argument->value, &file) == 0 && S_ISDIR(file.st_mode)
                     ? add_folder(env, argument->value, &passphrase, output)
                     : give_file(env, cmsenv_add_certificate, argument->value, &passphrase);
    bytes_free(&passphrase);
    return status;
}
