/* Gives the page's script the functions of cmsenv.h that take callbacks. */
#include <cmsenv.h>

#define IMPORT(name) __attribute__((import_module("page"), import_name(#name))) name
#define EXPORT(name) __attribute__((export_name(#name))) name

ptrdiff_t IMPORT(read_input)(void *unused, void *data, size_t size);
int IMPORT(write_output)(void *unused, const void *data, size_t size);
int IMPORT(write_trace)(void *unused, const void *data, size_t size);
int IMPORT(report_progress)(double share);

static const cmsenv_reader in = {read_input};
static const cmsenv_writer out = {write_output};

static int step(void *unused, uint64_t done, uint64_t total) {
    (void)unused;
    return report_progress((double)done / (double)total);
}

cmsenv_status EXPORT(watch)(cmsenv *env, int traces) {
    cmsenv_status status = cmsenv_set_progress(env, step, NULL);
    return status || !traces ? status : cmsenv_set_trace(env, &(cmsenv_writer){write_trace});
}

cmsenv_status EXPORT(inspect)(cmsenv *env) {
    return cmsenv_inspect(env, &out, &in);
}

cmsenv_status EXPORT(dump)(cmsenv *env) {
    return cmsenv_dump(env, &out, &in);
}

cmsenv_status EXPORT(build)(cmsenv *env) {
    return cmsenv_build(env, &out, &in);
}

/* The script shows nothing unless this succeeds, so the output need not wait. */
cmsenv_status EXPORT(decrypt)(cmsenv *env) {
    return cmsenv_open(env, &out, &in, CMSENV_RELEASE_EARLY);
}

cmsenv_status EXPORT(encrypt)(cmsenv *env, size_t size) {
    return cmsenv_seal(env, &out, &in, size);
}
