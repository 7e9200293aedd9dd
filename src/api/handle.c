#include "api/handle.h"

#include "crypto/password_kdf.h"

const char *cmsenv_version(void) {
    return CMSENV_VERSION;
}

const char *cmsenv_engine(void) {
    return engine_name();
}

cmsenv *cmsenv_new(void) {
    cmsenv *env = memory_new_zeroed(sizeof *env);
    if (env) {
        env->job.limits = DEFAULT_LIMITS;
        env->job.profile = profiles;
        error_clear(&env->job.error);
    }
    return env;
}

void cmsenv_free(cmsenv *env) {
    if (!env)
        return;
    for (Party *credential = env->job.credentials.first; credential; credential = credential->next)
        if (credential->key)
            key_free(credential->key);
    arena_free(&env->arena);
    buffer_free(&env->job.removals);
    buffer_free(&env->job.details);
    buffer_free(&env->job.notice);
    buffer_free(&env->error_text);
    memory_free(env);
}

void cmsenv_buffer_free(cmsenv_buffer *buffer) {
    if (!buffer)
        return;
    memory_free_used(buffer->data, buffer->size);
    *buffer = (cmsenv_buffer){0};
}

bool call_begin(cmsenv *env) {
    if (!env)
        return false;
    Job *job = &env->job;
    error_clear(&job->error);
    buffer_free(&job->details);
    buffer_free(&job->notice);
    buffer_free(&env->error_text);
    job->opened_credential = job->opened_recipient = 0;
    /* What the arena holds is whole, even if its last allocation failed. */
    env->arena.failure = CMSENV_OK;
    job->removals.failed = false;
    return true;
}

cmsenv_status call_end(cmsenv *env, bool ok) {
    Job *job = &env->job;
    if (ok && buffer_check(&job->notice, &job->error)) {
        error_clear(&job->error);
        return CMSENV_OK;
    }
    job->opened_credential = job->opened_recipient = 0;
    buffer_free(&job->notice);
    buffer_add_error(&env->error_text, &job->error);
    buffer_add(&env->error_text, buffer_span(&job->details));
    return job->error.status;
}

bool hand_over(cmsenv *env, cmsenv_buffer *out, Buffer *buffer) {
    buffer_extend(buffer, 0);
    if (!buffer_check(buffer, &env->job.error) || !buffer_check(&env->job.notice, &env->job.error))
        return false;
    *out = (cmsenv_buffer){buffer->data, buffer->size};
    *buffer = (Buffer){0};
    return true;
}

const char *cmsenv_error(const cmsenv *env) {
    if (!env)
        return "there is no handle";
    return env->error_text.failed ? env->job.error.text : buffer_text(&env->error_text);
}

const char *cmsenv_error_field(const cmsenv *env) {
    return env ? env->job.error.field : "";
}

uint64_t cmsenv_error_offset(const cmsenv *env) {
    return env ? env->job.error.offset : CMSENV_UNKNOWN;
}

const char *cmsenv_notice(const cmsenv *env) {
    return env ? buffer_text(&env->job.notice) : "";
}

size_t cmsenv_opened_credential(const cmsenv *env) {
    return env ? env->job.opened_credential : 0;
}

size_t cmsenv_opened_recipient(const cmsenv *env) {
    return env ? env->job.opened_recipient : 0;
}
