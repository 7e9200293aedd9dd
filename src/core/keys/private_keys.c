/* Loads the private keys in a file, and gives each the certificates that are its own. */
#include "core/keys/keys.h"

/* Lists the public keys in a file that belong to any of the private ones. The others are the rest
 * of a chain, and may be of kinds that cannot be read; the first such problem is stored. */
static bool find_own(Key **own, const Key *keys, const KeyFile *file, Arena *arena,
                     Error *problem) {
    error_clear(problem);
    for (const KeyItem *item = file->items; item; item = item->next) {
        Error error = {0};
        X509 *certificate =
            item->kind == CERTIFICATE ? certificate_read(item, arena, &error) : NULL;
        Key *found = certificate ? key_of_certificate(certificate, arena, &error) : NULL;
        if (item->kind == PUBLIC_KEY)
            found = key_read(item, arena, &error);
        if (error.status == CMSENV_SYSTEM)
            return fail_with(problem, &error);
        if (error.status && !problem->status)
            *problem = error;
        for (const Key *key = keys; found && key; key = key->next) {
            if (keys_are_a_pair(key, found)) {
                found->next = *own;
                *own = found;
                break;
            }
        }
    }
    return true;
}

static bool hand_out_certificates(Key *keys, const Key *own) {
    bool has_certificate = false;
    for (; own; own = own->next) {
        Key *key = keys;
        while (key && !keys_are_a_pair(key, own))
            key = key->next;
        if (key && own->certificates) {
            own->certificates->next = key->certificates;
            key->certificates = own->certificates;
            has_certificate = true;
        }
    }
    return has_certificate;
}

static Key *load_one(KeyItem item, Passphrase *passphrase, Arena *arena, Error *error) {
    if (item.kind == ENCRYPTED_KEY && !decrypt_key_item(&item, passphrase, arena, error))
        return NULL;
    return key_read(&item, arena, error);
}

/* Fails for lack of memory, or if no key loads. Then the error is the one that the user can best
 * do something about: a passphrase's, or else the first. */
static bool load_all(Key **keys, const KeyFile *file, Passphrase *passphrase, Arena *arena,
                     Buffer *notice, Error *error) {
    Key **end = keys;
    size_t number = 0;
    explain_missing_key(file, "a private key", error);
    for (const KeyItem *item = file->items; item; item = item->next) {
        if (item->kind != PRIVATE_KEY && item->kind != ENCRYPTED_KEY)
            continue;
        Error problem;
        number++;
        *end = load_one(*item, passphrase, arena, &problem);
        if (*end) {
            end = &(*end)->next;
            continue;
        }
        if (problem.status == CMSENV_SYSTEM)
            return fail_with(error, &problem);
        if (file->has_unchecked_mac)
            fail_passphrase(passphrase, "PKCS #12 file", &problem);
        if (number == 1 || problem.status == CMSENV_DENIED)
            *error = problem;
        buffer_print(notice, "key %zu in the file is not used: %s%s\n", number, problem.text,
                     has_reason(&problem, CMSENV_REASON_PASSPHRASE_NEEDED) ? " with " OPTION
                                                                             "key-pass"
                                                                           : "");
    }
    key_file_note_unused(file, notice);
    if (file->has_unchecked_mac)
        buffer_add_text(notice,
                        "the passphrase opens the key but not the PKCS #12 file's MAC, so the MAC "
                        "was not checked and the certificates are not used\n");
    return arena_check(arena, error) && *keys && buffer_check(notice, error);
}

Key *private_keys_load(const KeyFile *file, Passphrase *passphrase, Arena *arena, Buffer *notice,
                       Error *error) {
    Key *keys = NULL, *own = NULL;
    if (load_all(&keys, file, passphrase, arena, notice, error) &&
        find_own(&own, keys, file, arena, error)) {
        hand_out_certificates(keys, own);
        return keys;
    }
    keys_free(keys);
    return NULL;
}

bool private_keys_certify(Key *keys, bool *has_certificate, const KeyFile *file, Arena *arena,
                          Error *error) {
    Key *own = NULL;
    if (!arena_check(arena, error) || !find_own(&own, keys, file, arena, error))
        return false;
    if (own) {
        for (Key *key = keys; key; key = key->next)
            key->certificates = NULL;
        *has_certificate = hand_out_certificates(keys, own);
        return true;
    }
    for (const KeyItem *item = file->items; item && !error->status; item = item->next)
        if (item->kind == CERTIFICATE || item->kind == PUBLIC_KEY)
            error_set(error, CMSENV_DENIED, "the certificate does not belong to the private key");
    if (!error->status)
        explain_missing_key(file, "a certificate or public key", error);
    return false;
}
