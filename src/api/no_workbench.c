/* Stands in for workbench.c in a build with CMSENV_WORKBENCH=OFF. */
#include "api/handle.h"

typedef int Save(void *context, const char *name, const void *data, size_t size);

static cmsenv_status refuse(cmsenv *env) {
    return call_end(env, call_begin(env) && FAIL(error_of(env), CMSENV_UNSUPPORTED,
                                                 "this needs a build with CMSENV_WORKBENCH=ON"));
}

cmsenv_status cmsenv_vectors(cmsenv *env, uint64_t seed, Save *save, void *context) {
    (void)seed, (void)save, (void)context;
    return refuse(env);
}

size_t cmsenv_mutate(unsigned char *data, size_t size, size_t room, uint64_t seed) {
    (void)data, (void)size, (void)room, (void)seed;
    return 0;
}

cmsenv_status cmsenv_mutants(cmsenv *env, const cmsenv_reader *in, size_t count, uint64_t seed,
                             Save *save, void *context) {
    (void)in, (void)count, (void)seed, (void)save, (void)context;
    return refuse(env);
}

cmsenv_status cmsenv_conform(cmsenv *env, const cmsenv_writer *out, const cmsenv_decoder *decoder) {
    (void)out, (void)decoder;
    return refuse(env);
}
