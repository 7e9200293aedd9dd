/* Adds the recipients and credentials that files hold. The handle keeps nothing of a call that
 * fails. */
#include "api/handle.h"

static const char unused_passphrase[] = OPTION "key-pass has no effect: the file is not encrypted";

cmsenv_status cmsenv_set_passphrase(cmsenv *env, const void *passphrase, size_t size) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    if (env->passphrase.data && !env->passphrase_was_needed)
        notice_add(&env->request.outcome.notice, "%s", unused_passphrase);
    env->passphrase_was_needed = false;
    buffer_free(&env->passphrase);
    if (passphrase)
        buffer_add(&env->passphrase, span_of(passphrase, size));
    return call_end(env, buffer_check(&env->passphrase, error_of(env)));
}

/* The handle's passphrase, with the work that one file may cost. */
static Passphrase passphrase_of(const cmsenv *env) {
    const Settings *settings = &env->request.settings;
    return (Passphrase){.bytes = buffer_span(&env->passphrase),
                        .settings = settings,
                        .work = work_allowed(&settings->limits)};
}

static bool check_whole(cmsenv *env, const KeyFile *file) {
    bool has_more = file->obstacle || file->damage || file->remark_count || file->is_signature;
    return !has_more || !env->request.require_whole_files ||
           FAIL_FOR(CMSENV_REASON_FILE_PARTLY_USED, error_of(env), CMSENV_USAGE,
                    "the file holds more than certificates and public keys, and " OPTION
                    "require-whole-files refuses it");
}

static bool read_key_file(cmsenv *env, KeyFile *file, Span bytes, bool wants_keys,
                          Passphrase *passphrase, Error *error) {
    const Limits *limits = &env->request.settings.limits;
    SignatureFinder *find_signature =
        env->request.layers >= LAYERS_MAIL ? finder.find_signature : NULL;
    return key_file_read(file, &env->arena, bytes, limits, find_signature, error) &&
           pkcs12_unpack(file, wants_keys, passphrase, &env->arena, error) &&
           bundles_unpack(file, !wants_keys, &env->arena, error) &&
           key_file_check_limits(file, limits, error);
}

static bool read_certificates(cmsenv *env, KeyFile *file, Span bytes, Error *error) {
    if (bytes.size && !bytes.data)
        return FAIL(error, CMSENV_USAGE, "the file is NULL");
    Passphrase passphrase = passphrase_of(env);
    bool ok = read_key_file(env, file, bytes, false, &passphrase, error);
    env->passphrase_was_needed |= passphrase.was_needed;
    return ok;
}

static cmsenv_status end_or_rewind(cmsenv *env, ArenaMark mark, bool ok) {
    if (!ok)
        arena_rewind(&env->arena, mark);
    return call_end(env, ok);
}

/* ---- Recipients ---- */

static size_t count_keys(const Key *keys) {
    size_t count = 0;
    for (; keys; keys = keys->next)
        count++;
    return count;
}

static bool add_public_keys(cmsenv *env, PublicFile *files, size_t file_count, PartyRole role) {
    Key *keys = public_keys_choose(files, file_count, role == PARTY_KEPT, &env->arena,
                                   &env->request.outcome.notice, error_of(env));
    for (size_t i = 0; keys && i < file_count; i++)
        if (!check_whole(env, &files[i].file))
            return false;
    size_t count = count_keys(keys);
    RecipientKey *added = keys ? arena_new(&env->arena, count * sizeof *added) : NULL;
    if (!keys || !reserve_parties(env, count))
        return false;
    for (Key *key = keys; key; key = key->next, added++) {
        added->material = (KeyMaterial){MATERIAL_KEYS, .keys = key};
        link_recipient(env, added, role);
    }
    return true;
}

static cmsenv_status add_file(cmsenv *env, Span file, PartyRole role) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    ArenaMark mark = arena_mark(&env->arena);
    PublicFile only = {0};
    return end_or_rewind(env, mark,
                         read_certificates(env, &only.file, file, error_of(env)) &&
                             add_public_keys(env, &only, 1, role));
}

cmsenv_status cmsenv_add_certificate(cmsenv *env, const void *file, size_t size) {
    return add_file(env, span_of(file, size), PARTY_ADDED);
}

static bool read_folder(cmsenv *env, const cmsenv_file *files, size_t count, PartyRole role,
                        Arena *scratch) {
    PublicFile *all = arena_new(scratch, count * sizeof *all);
    for (size_t i = 0; all && i < count; i++) {
        Buffer name = {0};
        add_visible_utf8(&name, span_of_text(files[i].name ? files[i].name : "a file"));
        buffer_add_byte(&name, '\0');
        all[i].name = (const char *)arena_adopt(scratch, &name).data;
        if (read_certificates(env, &all[i].file, span_of(files[i].data, files[i].size),
                              &all[i].failure))
            error_clear(&all[i].failure);
    }
    if (!arena_check(scratch, error_of(env)))
        return false;
    if (add_public_keys(env, all, count, role))
        return true;
    /* The notes say why each file that was passed over is of no use. */
    Outcome *outcome = &env->request.outcome;
    for (Span rest = buffer_span(&outcome->notice); rest.size;) {
        buffer_add_text(&outcome->details, "\n  ");
        buffer_add(&outcome->details, text_take_line(&rest));
    }
    return false;
}

static cmsenv_status add_folder(cmsenv *env, const cmsenv_file *files, size_t count,
                                PartyRole role) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    ArenaMark mark = arena_mark(&env->arena);
    Arena scratch = {0};
    bool ok = require(env, files || !count, "the list of files") &&
              read_folder(env, files, count, role, &scratch);
    arena_free(&scratch);
    return end_or_rewind(env, mark, ok);
}

cmsenv_status cmsenv_add_certificates(cmsenv *env, const cmsenv_file *files, size_t count) {
    return add_folder(env, files, count, PARTY_ADDED);
}

cmsenv_status cmsenv_keep_certificates(cmsenv *env, const cmsenv_file *files, size_t count) {
    if (files && count == 1 && !files->name)
        return add_file(env, span_of(files->data, files->size), PARTY_KEPT);
    return add_folder(env, files, count, PARTY_KEPT);
}

cmsenv_status cmsenv_add_pkcs11_key(cmsenv *env, const char *uri, const void *pin,
                                    size_t pin_size) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    ArenaMark mark = arena_mark(&env->arena);
    PublicFile token = {0};
    bool ok =
        require(env, uri, "the URI") &&
        library_require(LIBRARY_P11KIT, "a key in a token", error_of(env)) &&
        pkcs11_read_public(&token.file, uri, span_of(pin, pin_size), &env->arena, error_of(env)) &&
        add_public_keys(env, &token, 1, PARTY_ADDED);
    return end_or_rewind(env, mark, ok);
}

cmsenv_status cmsenv_add_originator(cmsenv *env, const void *file, size_t size) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    ArenaMark mark = arena_mark(&env->arena);
    const SpanList *all = env->request.originators;
    KeyFile found = {0};
    bool ok = read_certificates(env, &found, span_of(file, size), error_of(env)) &&
              (!found.damage || FAIL(error_of(env), CMSENV_MALFORMED, "%s", found.damage));
    for (const KeyItem *item = found.items; ok && item; item = item->next)
        ok = item->kind != CERTIFICATE ||
             span_list_add(&all, item->bytes, &env->arena, error_of(env));
    if (ok && all == env->request.originators) {
        explain_missing_key(&found, "a certificate", error_of(env));
        ok = false;
    }
    env->request.originators = ok ? all : env->request.originators;
    return end_or_rewind(env, mark, ok);
}

/* ---- Keys that only name a recipient ---- */

/* A certificate serves even if its key is of a type that is not supported. */
static Key *key_for_naming(const KeyItem *item, Arena *arena, Error *error) {
    if (item->kind == PUBLIC_KEY)
        return key_read(item, arena, error);
    X509 *certificate = certificate_read(item, arena, error);
    Key *key = certificate ? key_of_certificate(certificate, arena, error) : NULL;
    if (key || !certificate || error->status == CMSENV_SYSTEM)
        return key;
    key = ARENA_COPY(arena, &(Key){.certificates = certificate});
    return arena_check(arena, error) ? key : NULL;
}

/* A bare public key can be removed, but has no subject to show. */
static bool read_naming_keys(cmsenv *env, Span bytes, PartyRole role) {
    Error *error = error_of(env);
    bool removes = role == PARTY_REMOVED;
    Key *keys = NULL;
    KeyFile file;
    if (!read_certificates(env, &file, bytes, error))
        return false;
    for (const KeyItem *item = file.items; item; item = item->next) {
        if (item->kind != CERTIFICATE && !(item->kind == PUBLIC_KEY && removes))
            continue;
        Key *key = key_for_naming(item, &env->arena, error);
        if (!key)
            return false;
        key->next = keys;
        keys = key;
    }
    if (removes && file.damage)
        return FAIL(error, CMSENV_MALFORMED, "a certificate in this file is damaged: %s",
                    file.damage);
    if (!keys) {
        explain_missing_key(&file, removes ? "a certificate or public key" : "a certificate",
                            error);
        return false;
    }
    key_file_note_unused(&file, &env->request.outcome.notice);
    KeyMaterial *each = arena_new(&env->arena, count_keys(keys) * sizeof *each);
    if (!reserve_parties(env, count_keys(keys)))
        return false;
    for (; keys; keys = keys->next, each++) {
        *each = (KeyMaterial){MATERIAL_KEYS, .keys = keys};
        parties_add(&env->request.parties,
                    (Party){role, each, .removal = removal_count(&env->request)});
    }
    if (removes)
        link_removal(env, OPTION "remove-to");
    return true;
}

static cmsenv_status add_naming_keys(cmsenv *env, Span file, PartyRole role) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    ArenaMark mark = arena_mark(&env->arena);
    return end_or_rewind(env, mark, read_naming_keys(env, file, role));
}

cmsenv_status cmsenv_remove_certificate(cmsenv *env, const void *file, size_t size) {
    return add_naming_keys(env, span_of(file, size), PARTY_REMOVED);
}

cmsenv_status cmsenv_know_certificate(cmsenv *env, const void *file, size_t size) {
    return add_naming_keys(env, span_of(file, size), PARTY_KNOWN);
}

/* ---- Credentials ---- */

static bool add_private_keys(cmsenv *env, Span bytes, Passphrase *passphrase) {
    Arena *arena = &env->arena;
    KeyFile file;
    if (!read_key_file(env, &file, bytes, true, passphrase, error_of(env)))
        return false;
    Key *keys =
        private_keys_load(&file, passphrase, arena, &env->request.outcome.notice, error_of(env));
    if (keys && add_material(env, CREDENTIAL, (KeyMaterial){MATERIAL_KEYS, .keys = keys}))
        return true;
    keys_free(keys);
    return false;
}

cmsenv_status cmsenv_use_key(cmsenv *env, const void *file, size_t size, const void *passphrase,
                             size_t passphrase_size) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    ArenaMark mark = arena_mark(&env->arena);
    Passphrase chosen = passphrase_of(env);
    if (passphrase)
        chosen.bytes = span_of(passphrase, passphrase_size);
    bool ok = require(env, file || !size, "the file") &&
              add_private_keys(env, span_of(file, size), &chosen);
    if (!passphrase)
        env->passphrase_was_needed |= chosen.was_needed;
    else if (!chosen.was_needed)
        notice_add(&env->request.outcome.notice, "%s", unused_passphrase);
    return end_or_rewind(env, mark, ok);
}

cmsenv_status cmsenv_use_certificate(cmsenv *env, const void *file, size_t size) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    Credential *holder = NULL;
    for (Credential *each = env->request.credentials.first; each; each = each->next)
        holder = each->material.keys ? each : holder;
    if (!holder || holder->is_shared)
        return call_end(env,
                        FAIL(error_of(env), CMSENV_USAGE,
                             "a certificate needs a private key before it, on its own handle"));
    ArenaMark mark = arena_mark(&env->arena);
    KeyFile certificates;
    return end_or_rewind(
        env, mark,
        read_certificates(env, &certificates, span_of(file, size), error_of(env)) &&
            private_keys_certify(holder->material.keys, &holder->named_only, &certificates,
                                 &env->arena, error_of(env)));
}
