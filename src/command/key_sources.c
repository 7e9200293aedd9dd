/* Gives the library the keys and certificates that an argument names: in a file, a folder or a
 * token. A passphrase or PIN that is missing is asked for on the terminal. */

#include "many_files.h"

#include <dirent.h>

typedef cmsenv_status FileTaker(cmsenv *env, const void *file, size_t size);
typedef cmsenv_status TokenTaker(cmsenv *env, const char *uri, const void *pin, size_t size);

static cmsenv_status read_passphrase(Bytes *passphrase, const Arguments *arguments,
                                     const Argument *argument) {
    const Argument *source = qualifier(argument, DO_KEY_PASS);
    return source ? secret_read(passphrase, arguments, source) : CMSENV_OK;
}

/* The library says if the passphrase that this replaces was not needed. */
static cmsenv_status set_passphrase(cmsenv *env, const Bytes *passphrase) {
    return relay(env, cmsenv_set_passphrase(env, passphrase->data, passphrase->size), NULL);
}

static cmsenv_status use_private_keys(cmsenv *env, const void *file, size_t size) {
    return cmsenv_use_key(env, file, size, NULL, 0);
}

static cmsenv_status give_file(cmsenv *env, FileTaker *take, const char *path, Bytes *passphrase) {
    Bytes file = {0};
    cmsenv_status status = bytes_read_file(&file, path);
    if (status) {
        bytes_free(&file);
        return status;
    }
    status = take(env, file.data, file.size);
    bool asks = failed_for(env, CMSENV_REASON_PASSPHRASE_NEEDED) && has_terminal();
    cmsenv_status asking =
        asks ? prompt_password(passphrase, path, "Passphrase of the key", false) : CMSENV_OK;
    if (asks && !asking)
        asking = set_passphrase(env, passphrase);
    if (asks && !asking)
        status = take(env, file.data, file.size);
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
    if (!failed_for(env, CMSENV_REASON_PIN_NEEDED) || !has_terminal())
        return relay(env, status, name);
    status = prompt_password(pin, name, "PIN", false);
    if (!status && pin->size == 0)
        return COMPLAIN(CMSENV_USAGE, "no PIN was typed, so none was tried");
    return status ? status : relay(env, take(env, uri, pin->data, pin->size), name);
}

/* Gives a token its PIN, or else the handle the passphrase for the files that follow. */
static cmsenv_status give_token_or_passphrase(cmsenv *env, TokenTaker *take, const char *name,
                                              Bytes *secret) {
    if (!names_token(name))
        return set_passphrase(env, secret);
    cmsenv_status status = give_token(env, take, name, secret);
    bytes_free(secret);
    return status;
}

cmsenv_status use_key(cmsenv *env, const Arguments *arguments, const Argument *argument) {
    const Argument *certificate = qualifier(argument, DO_CERT);
    Bytes passphrase = {0};
    cmsenv_status status = read_passphrase(&passphrase, arguments, argument);
    if (!status)
        status = give_token_or_passphrase(env, cmsenv_use_pkcs11_key, argument->value, &passphrase);
    if (!status && !names_token(argument->value))
        status = give_file(env, use_private_keys, argument->value, &passphrase);
    if (!status && certificate)
        status = give_file(env, cmsenv_use_certificate, certificate->value, &passphrase);
    bytes_free(&passphrase);
    return status ? status : set_passphrase(env, &passphrase);
}

cmsenv_status give_kek_in_token(cmsenv *env, const Arguments *arguments, const Argument *argument) {
    if (qualifier(argument, DO_KEK_ID))
        return COMPLAIN(CMSENV_USAGE, "a KEK in a token takes no --kek-id");
    Bytes pin = {0};
    cmsenv_status status = read_passphrase(&pin, arguments, argument);
    if (!status)
        status = give_token(env,
                            argument->spec->action == DO_ADD_KEK ? cmsenv_add_pkcs11_kek
                                                                 : cmsenv_use_pkcs11_kek,
                            argument->value, &pin);
    bytes_free(&pin);
    return status;
}

/* ---- Folders ---- */

/* The files that could be read, each with its path and its bytes. */
typedef struct {
    cmsenv_file *files;
    Bytes *paths, *contents;
    size_t count;
} Listing;

static cmsenv_status read_into_listing(Listing *listing, const char *path,
                                       const struct stat *output) {
    Bytes *name = &listing->paths[listing->count], *content = &listing->contents[listing->count];
    struct stat status;
    if (stat(path, &status) != 0)
        return complain_of_system("read", path, errno);
    if (!S_ISREG(status.st_mode) || status.st_size > MOST_BYTES) {
        say("note: %s is not used: it is no file of certificates", path);
        return CMSENV_OK;
    }
    if (output && same_file(&status, output) && holds_certificate(path))
        return COMPLAIN(CMSENV_USAGE, "the output is the certificate %s, and would destroy it",
                        path);
    cmsenv_status result = bytes_read_file(content, path);
    if (!result)
        result = bytes_add(name, path, strlen(path));
    listing->files[listing->count++] =
        (cmsenv_file){(const char *)name->data, content->data, content->size};
    return result;
}

typedef cmsenv_status FolderTaker(cmsenv *env, const char *folder, const Listing *listing);

static cmsenv_status add_listing(cmsenv *env, const char *folder, const Listing *listing) {
    return relay(env, cmsenv_add_certificates(env, listing->files, listing->count), folder);
}

static cmsenv_status keep_listing(cmsenv *env, const char *folder, const Listing *listing) {
    return relay(env, cmsenv_keep_certificates(env, listing->files, listing->count), folder);
}

static cmsenv_status keep_file(cmsenv *env, const void *file, size_t size) {
    return cmsenv_keep_certificates(env, &(cmsenv_file){NULL, file, size}, 1);
}

static cmsenv_status know_listing(cmsenv *env, const char *folder, const Listing *listing) {
    bool knows_any = false;
    for (const cmsenv_file *file = listing->files; file < listing->files + listing->count; file++) {
        cmsenv_status status = cmsenv_know_certificate(env, file->data, file->size);
        if (status == CMSENV_SYSTEM)
            return relay(env, status, file->name);
        relay_notes(env, file->name);
        if (status)
            say("note: %s is not used: %s", file->name, cmsenv_error(env));
        knows_any |= !status;
    }
    return knows_any ? CMSENV_OK : COMPLAIN(CMSENV_USAGE, "%s has no certificate", folder);
}

static cmsenv_status give_folder(cmsenv *env, FolderTaker *take, const char *folder,
                                 const char *output) {
    struct dirent **entries;
    struct stat out;
    bool has_output = output && stat(output, &out) == 0;
    int count = scandir(folder, &entries, is_entry, alphasort);
    if (count < 0)
        return complain_of_system("read", folder, errno);
    size_t room = (size_t)count + 1;
    Listing listing = {calloc(room, sizeof(cmsenv_file)), calloc(room, sizeof(Bytes)),
                       calloc(room, sizeof(Bytes))};
    cmsenv_status status = listing.files && listing.paths && listing.contents
                               ? CMSENV_OK
                               : COMPLAIN(CMSENV_SYSTEM, "out of memory");
    for (int i = 0; i < count; i++) {
        char path[PATH_MAX + NAME_MAX + 2];
        (void)snprintf(path, sizeof path, "%s/%s", folder, entries[i]->d_name);
        if (!status)
            status = read_into_listing(&listing, path, has_output ? &out : NULL);
        free(entries[i]);
    }
    if (!status)
        status = take(env, folder, &listing);
    for (size_t i = 0; i < listing.count; i++) {
        bytes_free(&listing.paths[i]);
        bytes_free(&listing.contents[i]);
    }
    free(listing.files);
    free(listing.paths);
    free(listing.contents);
    free(entries);
    return status;
}

cmsenv_status add_certificates(cmsenv *env, const Arguments *arguments, const Argument *argument) {
    const char *name = argument->value;
    bool keeps = argument->spec->action == DO_KEEP_CERTIFICATES;
    if (keeps && names_token(name))
        return COMPLAIN(CMSENV_USAGE, "--keep takes a file or a folder, and no token");
    Bytes passphrase = {0};
    cmsenv_status status = read_passphrase(&passphrase, arguments, argument);
    if (!status)
        status = give_token_or_passphrase(env, cmsenv_add_pkcs11_key, name, &passphrase);
    if (!status && !names_token(name))
        status = is_folder(name) ? give_folder(env, keeps ? keep_listing : add_listing, name,
                                               argument_value(arguments, DO_OUTPUT))
                                 : give_file(env, keeps ? keep_file : cmsenv_add_certificate, name,
                                             &passphrase);
    bytes_free(&passphrase);
    return status ? status : set_passphrase(env, &passphrase);
}

cmsenv_status give_naming_certificates(cmsenv *env, const Argument *argument) {
    Action action = argument->spec->action;
    FileTaker *take = action == DO_REMOVE_TO ? cmsenv_remove_certificate : cmsenv_add_originator;
    Bytes passphrase = {0};
    cmsenv_status status = action == DO_KNOW && is_folder(argument->value)
                               ? give_folder(env, know_listing, argument->value, NULL)
                               : give_file(env, action == DO_KNOW ? cmsenv_know_certificate : take,
                                           argument->value, &passphrase);
    bytes_free(&passphrase);
    return status ? status : set_passphrase(env, &passphrase);
}
