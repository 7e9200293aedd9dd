#include "api/handle.h"

#include "core/crypto/engine.h"

const char *cmsenv_version(void) {
    return CMSENV_VERSION;
}

const char *cmsenv_engine(void) {
    return chosen_engine(ENGINE_AUTO)->name;
}

const char *cmsenv_libraries(void) {
    return BY_SIZE(library_list(), "");
}

cmsenv *cmsenv_new(void) {
    cmsenv *env = memory_new_zeroed(sizeof *env);
    if (env) {
        asn1_prepare();
        env->users = 1;
        env->request.settings = DEFAULT_SETTINGS;
        env->request.profile = profiles;
        env->request.require_envelope = env->request.require_match = true;
        env->request.layers = finder.layers;
        error_clear(error_of(env));
    }
    return env;
}

void cmsenv_free(cmsenv *env) {
    if (!env || --env->users)
        return;
    for (Credential *each = env->request.credentials.first; each; each = each->next)
        BY_SIZE(keys_free(each->is_shared ? NULL : each->material.keys), (void)0);
    pkcs11_close(&env->sessions, NULL);
    arena_free(&env->arena);
    buffer_free(&env->passphrase);
    buffer_free(&env->request.removals);
    buffer_free(&env->request.numbers);
    BY_SIZE(parties_free(&env->request.parties), buffer_free(&env->request.parties.list));
    buffer_free(&env->request.file);
    tally_free(&env->request.tallies.ciphers);
    tally_free(&env->request.tallies.recipients);
    tally_free(&env->request.tallies.random_values);
    outcome_clear(&env->request.outcome);
    buffer_free(&env->error_text);
    memory_free(env);
}

void cmsenv_buffer_free(cmsenv_buffer *buffer) {
    if (!buffer)
        return;
    memory_free_used(buffer->data, buffer->size);
    *buffer = (cmsenv_buffer){0};
}

cmsenv_status cmsenv_escape(cmsenv_buffer *out, const void *text, size_t size) {
    if (out)
        *out = (cmsenv_buffer){0};
    if (!out || (size && !text))
        return CMSENV_USAGE;
    Buffer shown = {0};
    add_visible_utf8(&shown, span_of(text, size));
    if (!buffer_extend(&shown, 0)) {
        buffer_free(&shown);
        return CMSENV_SYSTEM;
    }
    *out = (cmsenv_buffer){shown.data, shown.size};
    return CMSENV_OK;
}

bool call_begin(cmsenv *env) {
    if (!env)
        return false;
    outcome_clear(&env->request.outcome);
    buffer_free(&env->error_text);
    /* What these hold is whole, even if their last allocation failed. */
    env->arena.failed = env->request.removals.failed = env->request.numbers.failed =
        env->request.parties.list.failed = false;
    for (size_t i = 0; i < removal_count(&env->request); i++)
        removals_of(&env->request)[i].envelopes = 0;
    return true;
}

cmsenv_status call_end(cmsenv *env, bool ok) {
    if (!env)
        return CMSENV_USAGE;
    Outcome *outcome = &env->request.outcome;
    spell_options(&outcome->notice, 0, env->request.settings.option_names);
    if (ok && buffer_check(&outcome->notice, &outcome->error)) {
        error_clear(&outcome->error);
        return CMSENV_OK;
    }
    outcome->opened_credential = outcome->opened_recipient = 0;
    outcome->changed_envelopes = outcome->unopened_envelopes = 0;
    /* The other envelopes of that input were done, and the notes still hold for them. */
    if (!has_reason(&outcome->error, CMSENV_REASON_ENVELOPES_FAILED))
        buffer_free(&outcome->notice);
    add_outcome_error(&env->error_text, outcome, env->request.settings.option_names);
    return outcome->error.status;
}

cmsenv_status refuse_call(cmsenv *env) {
    return call_end(env, call_begin(env) && fail_left_out(error_of(env)));
}

bool hand_over(cmsenv *env, cmsenv_buffer *out, Buffer *buffer) {
    buffer_extend(buffer, 0);
    spell_options(&env->request.outcome.notice, 0, env->request.settings.option_names);
    if (!buffer_check(buffer, error_of(env)) ||
        !buffer_check(&env->request.outcome.notice, error_of(env)))
        return false;
    *out = (cmsenv_buffer){buffer->data, buffer->size};
    *buffer = (Buffer){0};
    return true;
}

const char *cmsenv_error(const cmsenv *env) {
    if (!env)
        return "there is no handle";
    return env->error_text.failed ? NO_WORDS : buffer_text(&env->error_text);
}

const char *cmsenv_error_field(const cmsenv *env) {
    return env ? env->request.outcome.error.field : "";
}

const char *cmsenv_error_reason(const cmsenv *env) {
    static const char *const of_status[] = {"",
                                            CMSENV_REASON_DENIED,
                                            CMSENV_REASON_USAGE,
                                            CMSENV_REASON_MALFORMED,
                                            CMSENV_REASON_UNSUPPORTED,
                                            CMSENV_REASON_LIMIT,
                                            CMSENV_REASON_SYSTEM};
    const Error *error = env ? &env->request.outcome.error : &(Error){CMSENV_USAGE};
    return error->reason && error->status ? error->reason : of_status[error->status];
}

uint64_t cmsenv_error_offset(const cmsenv *env) {
    return env ? env->request.outcome.error.offset : CMSENV_UNKNOWN;
}

const char *cmsenv_notice(const cmsenv *env) {
    return env ? buffer_text(&env->request.outcome.notice) : "";
}

size_t cmsenv_opened_credential(const cmsenv *env) {
    return env ? env->request.outcome.opened_credential : 0;
}

size_t cmsenv_opened_recipient(const cmsenv *env) {
    return env ? env->request.outcome.opened_recipient : 0;
}

uint64_t cmsenv_changed_envelopes(const cmsenv *env, size_t removal) {
    if (env && removal == CMSENV_UNOPENED)
        return env->request.outcome.unopened_envelopes;
    if (!env || removal > removal_count(&env->request))
        return 0;
    return removal ? removals_of(&env->request)[removal - 1].envelopes
                   : env->request.outcome.changed_envelopes;
}
