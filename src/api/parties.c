/* Adds recipients and credentials to a handle. */
#include "api/handle.h"
#include "api/option_values.h"
#include "codec/message.h"

typedef enum { RECIPIENT, CREDENTIAL } Role;

/* Copies a party, and the bytes that it points at, into the handle. */
static bool enrol(cmsenv *env, Role role, Party given) {
    Arena *arena = &env->arena;
    given.bytes = arena_copy(arena, given.bytes);
    if (given.kek_id.data)
        given.kek_id = arena_copy(arena, given.kek_id);
    Party *party = arena_new(arena, sizeof *party);
    if (!party)
        return fail_memory(&env->job.error);
    *party = given;
    Parties *parties = role == RECIPIENT ? &env->job.recipients : &env->job.credentials;
    *(parties->last ? &parties->last->next : &parties->first) = party;
    parties->last = party;
    parties->count++;
    if (role == RECIPIENT) {
        memcpy(party->choices, env->defaults, sizeof party->choices);
        if (!env->run || env->run_is_over)
            env->run = party;
        env->run_is_over = false;
    }
    return true;
}

static cmsenv_status enrol_password(cmsenv *env, Role role, Span password) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    return call_end(env, require(env, password.data || !password.size, "the password") &&
                             (password.size || role == CREDENTIAL ||
                              FAIL(&env->job.error, CMSENV_USAGE, "the password is empty")) &&
                             enrol(env, role, (Party){.kind = PARTY_PASSWORD, .bytes = password}));
}

cmsenv_status cmsenv_add_password(cmsenv *env, const void *password, size_t size) {
    return enrol_password(env, RECIPIENT, span_of(password, size));
}

cmsenv_status cmsenv_use_password(cmsenv *env, const void *password, size_t size) {
    return enrol_password(env, CREDENTIAL, span_of(password, size));
}

static cmsenv_status enrol_kek(cmsenv *env, Role role, Span kek, Span id) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    return call_end(
        env,
        require(env, kek.data, "the KEK") &&
            ((kek.size && kek.size <= CEK_MAX) ||
             FAIL(&env->job.error, CMSENV_USAGE, "no cipher takes a KEK of %zu bytes", kek.size)) &&
            enrol(env, role, (Party){.kind = PARTY_KEK, .bytes = kek, .kek_id = id}));
}

cmsenv_status cmsenv_add_kek(cmsenv *env, const void *kek, size_t size, const void *id,
                             size_t id_size) {
    return enrol_kek(env, RECIPIENT, span_of(kek, size), span_of(id, id_size));
}

cmsenv_status cmsenv_use_kek(cmsenv *env, const void *kek, size_t size, const void *id,
                             size_t id_size) {
    return enrol_kek(env, CREDENTIAL, span_of(kek, size), span_of(id, id_size));
}

static cmsenv_status enrol_token(cmsenv *env, Role role, const cmsenv_token *token) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    Choice cipher;
    bool usable = token && token->cipher && (role == RECIPIENT ? token->encrypt : token->decrypt);
    if (!usable)
        return call_end(env, require(env, false, "the token, its cipher or its callback"));
    return call_end(
        env, parse_choice(&cipher, CHOICE_KEK_CIPHER,
                          &(Option){"kek-cipher", token->cipher, &env->job.error}, NULL) &&
                 enrol(env, role,
                       (Party){.kind = PARTY_TOKEN, .token = *token, .token_cipher = cipher.id}));
}

cmsenv_status cmsenv_add_token(cmsenv *env, const cmsenv_token *token) {
    return enrol_token(env, RECIPIENT, token);
}

cmsenv_status cmsenv_use_token(cmsenv *env, const cmsenv_token *token) {
    return enrol_token(env, CREDENTIAL, token);
}

static cmsenv_status enrol_key(cmsenv *env, Role role, Span file, Span passphrase) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    Error *error = &env->job.error;
    Arena scratch = limited_arena(&DEFAULT_LIMITS);
    Key key = {0};
    bool ok = require(env, file.data || !file.size, "the file") &&
              (role == RECIPIENT
                   ? key_load_public(&key, file, &scratch, error)
                   : key_load_private(&key, file, (Passphrase){passphrase, &env->job.limits},
                                      &scratch, error)) &&
              enrol(env, role, (Party){.kind = PARTY_KEY, .key = key_move(&key, &env->arena)});
    if (!ok)
        key_free(&key);
    arena_free(&scratch);
    return call_end(env, ok);
}

cmsenv_status cmsenv_add_certificate(cmsenv *env, const void *file, size_t size) {
    return enrol_key(env, RECIPIENT, span_of(file, size), NO_SPAN);
}

cmsenv_status cmsenv_use_key(cmsenv *env, const void *file, size_t size, const void *passphrase,
                             size_t passphrase_size) {
    return enrol_key(env, CREDENTIAL, span_of(file, size), span_of(passphrase, passphrase_size));
}

static bool restrict_key(cmsenv *env, Span file, Arena *scratch) {
    Error *error = &env->job.error;
    Party *holder = NULL;
    for (Party *party = env->job.credentials.first; party; party = party->next)
        holder = party->key ? party : holder;
    if (!holder)
        return FAIL(error, CMSENV_USAGE, "a certificate needs a private key before it");
    Key certificate;
    if (!key_load_public(&certificate, file, scratch, error))
        return false;
    if (!keys_are_a_pair(holder->key, &certificate))
        return FAIL(error, CMSENV_DENIED, "the certificate does not belong to the private key");
    const Key *kept = key_move(&certificate, &env->arena);
    if (!kept)
        return fail_memory(error);
    holder->key->item.name = kept->item.name;
    holder->named_only = certificate.has_certificate;
    return true;
}

cmsenv_status cmsenv_use_certificate(cmsenv *env, const void *file, size_t size) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    Arena scratch = limited_arena(&DEFAULT_LIMITS);
    bool ok =
        require(env, file || !size, "the file") && restrict_key(env, span_of(file, size), &scratch);
    arena_free(&scratch);
    return call_end(env, ok);
}

/* It may use algorithms that are not known here, but it must not be malformed. */
static bool enrol_encoded(cmsenv *env, Span given, Buffer *info) {
    Job *job = &env->job;
    Span value;
    if (!scan_span(&value, given, &job->limits, &job->error))
        return false;
    if (value.size != given.size || !looks_like_recipient(value))
        return FAIL(&job->error, CMSENV_MALFORMED, "this is not one RecipientInfo");
    Arena arena = limited_arena(&job->limits);
    Error problem;
    error_clear(&problem);
    Recipient recipient;
    recipient_read(
        &(Checker){.arena = &arena, .limits = &job->limits, .irregular = true, .problem = &problem},
        &recipient, &(Item){"RecipientInfo", 0, value, 0}, NULL);
    bool ok = arena_check(&arena, &job->error) &&
              (problem.status != CMSENV_MALFORMED || fail_with(&job->error, &problem));
    arena_free(&arena);
    buffer_add(info, value);
    if (!ok || !buffer_check(info, &job->error))
        return false;
    /* A PasswordRecipientInfo alone is a SEQUENCE, and as a RecipientInfo a [3]. */
    if (recipient.kind == PWRI)
        info->data[0] = TAG_FIELD + PWRI;
    return enrol(env, RECIPIENT, (Party){.kind = PARTY_ENCODED, .bytes = buffer_span(info)});
}

cmsenv_status cmsenv_add_recipient_info(cmsenv *env, const void *info, size_t size) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    Buffer copy = {0};
    bool ok =
        require(env, info, "the RecipientInfo") && enrol_encoded(env, span_of(info, size), &copy);
    buffer_free(&copy);
    return call_end(env, ok);
}

cmsenv_status cmsenv_remove_recipient(cmsenv *env, size_t number) {
    if (!call_begin(env))
        return CMSENV_USAGE;
    if (number == 0)
        return call_end(env, FAIL(&env->job.error, CMSENV_USAGE, "recipients are numbered from 1"));
    buffer_add(&env->job.removals, span_of(&number, sizeof number));
    return call_end(env, buffer_check(&env->job.removals, &env->job.error));
}
