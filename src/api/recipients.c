/* Adds recipients and credentials to a handle. */
#include "api/handle.h"

#include "core/ber/scanner.h"

bool reserve_parties(cmsenv *env, size_t count) {
    Request *request = &env->request;
    buffer_reserve(&request->parties.list, count * sizeof(Party));
    buffer_reserve(&request->removals, sizeof(Removal));
    return buffer_check(&request->parties.list, error_of(env)) &&
           buffer_check(&request->removals, error_of(env)) &&
           arena_check(&env->arena, error_of(env));
}

void link_recipient(cmsenv *env, RecipientKey *key, PartyRole role) {
    memcpy(key->options, env->defaults, sizeof key->options);
    if (role == PARTY_ADDED)
        recipient_keys_add(&env->request.recipients, key);
    env->request.keeps_some |= role == PARTY_KEPT;
    parties_add(&env->request.parties, (Party){role, &key->material, key});
    key->next_in_group = env->group_is_closed ? NULL : env->group;
    env->group = key;
    env->group_is_closed = false;
}

void link_removal(cmsenv *env, const char *option) {
    buffer_add(&env->request.removals, span_of(&(Removal){option}, sizeof(Removal)));
}

bool add_material(cmsenv *env, Role role, KeyMaterial material) {
    Arena *arena = &env->arena;
    material.bytes = arena_copy(arena, material.bytes);
    if (material.kek_id.data)
        material.kek_id = arena_copy(arena, material.kek_id);
    if (role == RECIPIENT) {
        RecipientKey *key = ARENA_COPY(arena, &(RecipientKey){.material = material});
        if (!reserve_parties(env, 1))
            return false;
        link_recipient(env, key, PARTY_ADDED);
    } else {
        credentials_add(&env->request.credentials, material, arena);
    }
    return arena_check(arena, error_of(env));
}

static cmsenv_status add_password(cmsenv *env, Role role, Span password) {
    return call_end(env, call_begin(env) &&
                             require(env, password.data || !password.size, "the password") &&
                             (password.size || role == CREDENTIAL ||
                              FAIL(error_of(env), CMSENV_USAGE, "the password is empty")) &&
                             add_material(env, role, (KeyMaterial){MATERIAL_PASSWORD, password}));
}

cmsenv_status cmsenv_add_password(cmsenv *env, const void *password, size_t size) {
    return add_password(env, RECIPIENT, span_of(password, size));
}

cmsenv_status cmsenv_use_password(cmsenv *env, const void *password, size_t size) {
    return add_password(env, CREDENTIAL, span_of(password, size));
}

cmsenv_status cmsenv_remove_password(cmsenv *env, const void *password, size_t size) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    if (!require(env, password || !size, "the password"))
        return call_end(env, false);
    KeyMaterial own = {MATERIAL_PASSWORD, arena_copy(&env->arena, span_of(password, size))};
    Party party = {PARTY_REMOVED, ARENA_COPY(&env->arena, &own),
                   .removal = removal_count(&env->request)};
    if (!reserve_parties(env, 1))
        return call_end(env, false);
    parties_add(&env->request.parties, party);
    link_removal(env, OPTION "remove-pass");
    return call_end(env, true);
}

static cmsenv_status add_kek(cmsenv *env, Role role, Span kek, Span id) {
    return call_end(env, call_begin(env) && require(env, kek.data, "the KEK") &&
                             ((kek.size && kek.size <= CEK_MAX) ||
                              FAIL(error_of(env), CMSENV_USAGE,
                                   "no cipher takes a KEK of %zu bytes", kek.size)) &&
                             add_material(env, role, (KeyMaterial){MATERIAL_KEK, kek, id}));
}

cmsenv_status cmsenv_add_kek(cmsenv *env, const void *kek, size_t size, const void *id,
                             size_t id_size) {
    return add_kek(env, RECIPIENT, span_of(kek, size), span_of(id, id_size));
}

cmsenv_status cmsenv_use_kek(cmsenv *env, const void *kek, size_t size, const void *id,
                             size_t id_size) {
    return add_kek(env, CREDENTIAL, span_of(kek, size), span_of(id, id_size));
}

cmsenv_status cmsenv_use_cek(cmsenv *env, const void *cek, size_t size) {
    return call_end(
        env, call_begin(env) && require_cek(env, span_of(cek, size)) &&
                 add_material(env, CREDENTIAL, (KeyMaterial){MATERIAL_CEK, span_of(cek, size)}));
}

cmsenv_status cmsenv_share_keys(cmsenv *env, const cmsenv *owner) {
    bool ok = call_begin(env) && require(env, owner && owner != env, "the other handle");
    for (const RecipientKey *each = ok ? owner->request.recipients.first : NULL; ok && each;
         each = each->next)
        ok = add_material(env, RECIPIENT, each->material);
    for (const Credential *each = ok ? owner->request.credentials.first : NULL; ok && each;
         each = each->next) {
        ok = add_material(env, CREDENTIAL, each->material);
        if (ok) {
            env->request.credentials.last->is_shared = true;
            env->request.credentials.last->named_only = each->named_only;
        }
    }
    return call_end(env, ok);
}

static bool keep_token(cmsenv *env, Role role, const cmsenv_token *token) {
    RecipientOption cipher;
    if (!token || !token->cipher || !(role == RECIPIENT ? token->encrypt : token->decrypt))
        return require(env, false, "the token, its cipher or its callback");
    return recipient_option_parse(&cipher, OPTION_KEK_CIPHER, token->cipher, NULL, error_of(env)) &&
           (role == CREDENTIAL || !cipher.cipher.effective_bits ||
            FAIL(error_of(env), CMSENV_USAGE, "an RC2 token can only be opened with")) &&
           add_material(env, role,
                        (KeyMaterial){MATERIAL_KEK, .token = *token, .token_cipher = cipher.id});
}

static cmsenv_status add_token(cmsenv *env, Role role, const cmsenv_token *token) {
    return call_end(env, call_begin(env) && keep_token(env, role, token));
}

cmsenv_status cmsenv_add_token(cmsenv *env, const cmsenv_token *token) {
    return add_token(env, RECIPIENT, token);
}

cmsenv_status cmsenv_use_token(cmsenv *env, const cmsenv_token *token) {
    return add_token(env, CREDENTIAL, token);
}

static cmsenv_status add_pkcs11(cmsenv *env, Role role, bool is_kek, const char *uri, Span pin) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    TokenObjects found = {0};
    const Pkcs11Session *before = env->sessions;
    bool ok = require(env, uri, "the URI") &&
              library_require(LIBRARY_P11KIT, "a key in a token", error_of(env)) &&
              pkcs11_load(&found, is_kek, &env->sessions, uri, pin, &env->arena,
                          &env->request.outcome.notice, error_of(env)) &&
              (is_kek ? keep_token(env, role, &found.kek)
                      : add_material(env, role, (KeyMaterial){MATERIAL_KEYS, .keys = found.keys}));
    if (!ok)
        pkcs11_close(&env->sessions, before);
    return call_end(env, ok);
}

cmsenv_status cmsenv_add_pkcs11_kek(cmsenv *env, const char *uri, const void *pin,
                                    size_t pin_size) {
    return add_pkcs11(env, RECIPIENT, true, uri, span_of(pin, pin_size));
}

cmsenv_status cmsenv_use_pkcs11_kek(cmsenv *env, const char *uri, const void *pin,
                                    size_t pin_size) {
    return add_pkcs11(env, CREDENTIAL, true, uri, span_of(pin, pin_size));
}

cmsenv_status cmsenv_use_pkcs11_key(cmsenv *env, const char *uri, const void *pin,
                                    size_t pin_size) {
    return add_pkcs11(env, CREDENTIAL, false, uri, span_of(pin, pin_size));
}

/* It may use algorithms that are not known here, but it must not be malformed. */
static bool add_encoded(cmsenv *env, Span given) {
    Span value;
    if (!scan_span(&value, given, &env->request.settings.limits, error_of(env)))
        return false;
    if (value.size != given.size || !looks_like_recipient(value))
        return FAIL(error_of(env), CMSENV_MALFORMED, "this is not one RecipientInfo");
    RecipientList list = bare_recipient(value, &env->request.settings);
    Recipient recipient = {.item = list.place};
    bool ok = recipient_read(&recipient, &list, error_of(env)) &&
              (recipient.problem.status != CMSENV_MALFORMED ||
               fail_with(error_of(env), &recipient.problem)) &&
              add_material(
                  env, RECIPIENT,
                  (KeyMaterial){MATERIAL_ENCODED, value, .needs_tag = recipient.facts.needs_tag});
    /* A PasswordRecipientInfo alone is a SEQUENCE, and as a RecipientInfo a [3]. */
    if (ok)
        *(uint8_t *)env->request.recipients.last->material.bytes.data = recipient_tag(&recipient);
    arena_free(&recipient.arena);
    return ok;
}

cmsenv_status cmsenv_add_recipient_info(cmsenv *env, const void *info, size_t size) {
    return call_end(env, call_begin(env) && require(env, info, "the RecipientInfo") &&
                             add_encoded(env, span_of(info, size)));
}

cmsenv_status cmsenv_remove_recipient(cmsenv *env, size_t number) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    if (number == 0)
        return call_end(env, FAIL(error_of(env), CMSENV_USAGE, "recipients are numbered from 1"));
    buffer_add(&env->request.numbers, span_of(&number, sizeof number));
    return call_end(env, buffer_check(&env->request.numbers, error_of(env)));
}
