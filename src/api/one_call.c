/* The one-call forms, each of which makes a handle for itself. */
#include "api/handle.h"

typedef cmsenv_status AddPassword(cmsenv *env, const void *password, size_t size);
typedef cmsenv_status Run(cmsenv *env, cmsenv_buffer *out, const void *in, size_t size);

static cmsenv_status with_password(cmsenv_buffer *out, AddPassword *add, Span password, Run *run,
                                   Span in) {
    if (out)
        *out = (cmsenv_buffer){0};
    cmsenv *env = cmsenv_new();
    cmsenv_status status = env ? add(env, password.data, password.size) : CMSENV_SYSTEM;
    if (status == CMSENV_OK)
        status = run(env, out, in.data, in.size);
    cmsenv_free(env);
    return status;
}

static cmsenv_status wrap_cek(cmsenv *env, cmsenv_buffer *info, const void *cek, size_t size) {
    cmsenv_status status = cmsenv_set_cek(env, cek, size);
    return status == CMSENV_OK ? cmsenv_wrap(env, info) : status;
}

/* A RecipientInfo is small, so the layers around one may add only a little to the work. */
static cmsenv_status unwrap_cek_frugally(cmsenv *env, cmsenv_buffer *cek, const void *info,
                                         size_t size) {
    enum { ALLOWANCE = 16 << 20 };
    Limits *limits = &env->request.settings.limits;
    limits->inflation = ALLOWANCE + 3 * (uint64_t)size;
    limits->search = limits->inflation + size;
    limits->stays_in_memory = true;
    return cmsenv_unwrap_buffer(env, cek, info, size);
}

cmsenv_status cmsenv_password_wrap(cmsenv_buffer *info, const void *cek, size_t size,
                                   const void *password, size_t password_size) {
    return with_password(info, cmsenv_add_password, span_of(password, password_size), wrap_cek,
                         span_of(cek, size));
}

cmsenv_status cmsenv_password_unwrap(cmsenv_buffer *cek, const void *info, size_t size,
                                     const void *password, size_t password_size) {
    return with_password(cek, cmsenv_use_password, span_of(password, password_size),
                         unwrap_cek_frugally, span_of(info, size));
}

cmsenv_status cmsenv_password_seal(cmsenv_buffer *message, const void *content, size_t size,
                                   const void *password, size_t password_size) {
    return with_password(message, cmsenv_add_password, span_of(password, password_size),
                         cmsenv_seal_buffer, span_of(content, size));
}

cmsenv_status cmsenv_password_open(cmsenv_buffer *content, const void *message, size_t size,
                                   const void *password, size_t password_size) {
    return with_password(content, cmsenv_use_password, span_of(password, password_size),
                         cmsenv_open_buffer, span_of(message, size));
}
