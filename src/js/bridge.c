/* Gives the script the functions of cmsenv.h that take callbacks, or numbers of 64 bits. */
#include <cmsenv.h>

#define IMPORT(name) __attribute__((import_module("host"), import_name(#name))) name
#define EXPORT(name) __attribute__((export_name("run_" #name))) run_##name

/* The context of a reader or a writer is 0 for the main one, and 1 for detached content. */
ptrdiff_t IMPORT(read_input)(void *which, void *data, size_t size);
int IMPORT(write_output)(void *which, const void *data, size_t size);
int IMPORT(write_trace)(void *unused, const void *data, size_t size);
void IMPORT(report_progress)(double done, double total);

static const cmsenv_reader in = {read_input}, content = {read_input, (void *)1};
static const cmsenv_writer out = {write_output};

static int step(void *unused, uint64_t done, uint64_t total) {
    (void)unused;
    report_progress((double)done, (double)total);
    return 0;
}

cmsenv_status EXPORT(watch)(cmsenv *env, int traces) {
    cmsenv_status status = cmsenv_set_progress(env, step, NULL);
    return status || !traces ? status : cmsenv_set_trace(env, &(cmsenv_writer){write_trace});
}

cmsenv_status EXPORT(set_content)(cmsenv *env) {
    return cmsenv_set_content(env, &content);
}

cmsenv_status EXPORT(detach)(cmsenv *env) {
    return cmsenv_set_output(env, "detach", &(cmsenv_writer){write_output, (void *)1});
}

cmsenv_status EXPORT(parse)(cmsenv *env, cmsenv_message **message) {
    return cmsenv_parse(env, message, &in);
}

cmsenv_status EXPORT(reencrypt)(cmsenv *env, cmsenv_release release) {
    return cmsenv_reencrypt(env, &out, &in, release);
}

cmsenv_status EXPORT(keep)(cmsenv *env, const void *file, size_t size) {
    return cmsenv_keep_certificates(env, &(cmsenv_file){NULL, file, size}, 1);
}

double EXPORT(error_offset)(const cmsenv *env) {
    return cmsenv_error_offset(env) == CMSENV_UNKNOWN ? -1 : (double)cmsenv_error_offset(env);
}

cmsenv_status EXPORT(seal)(cmsenv *env, double size) {
    return cmsenv_seal(env, &out, &in, size < 0 ? CMSENV_UNKNOWN : (uint64_t)size);
}

cmsenv_status EXPORT(open)(cmsenv *env, cmsenv_release release) {
    return cmsenv_open(env, &out, &in, release);
}

cmsenv_status EXPORT(rewrap)(cmsenv *env, cmsenv_release release) {
    return cmsenv_rewrap(env, &out, &in, release);
}

static cmsenv_status hand_over(cmsenv_status status, cmsenv_buffer *result) {
    if (!status)
        write_output(NULL, result->data, result->size);
    cmsenv_buffer_free(result);
    return status;
}

cmsenv_status EXPORT(wrap)(cmsenv *env) {
    cmsenv_buffer info;
    return hand_over(cmsenv_wrap(env, &info), &info);
}

cmsenv_status EXPORT(export)(cmsenv *env) {
    cmsenv_buffer keys;
    return hand_over(cmsenv_export_keys(env, &keys), &keys);
}

cmsenv_status EXPORT(unwrap)(cmsenv *env) {
    cmsenv_buffer cek;
    return hand_over(cmsenv_unwrap(env, &cek, &in), &cek);
}

cmsenv_status EXPORT(inspect)(cmsenv *env) {
    return cmsenv_inspect(env, &out, &in);
}

cmsenv_status EXPORT(lint)(cmsenv *env) {
    return cmsenv_lint(env, &out, &in);
}

cmsenv_status EXPORT(dump)(cmsenv *env) {
    return cmsenv_dump(env, &out, &in);
}

cmsenv_status EXPORT(build)(cmsenv *env) {
    return cmsenv_build(env, &out, &in);
}
