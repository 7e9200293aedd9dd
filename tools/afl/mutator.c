/* The mutator as a module for AFL++, which AFL_CUSTOM_MUTATOR_LIBRARY names. With a credential in
 * CMSENV_PASSWORD, CMSENV_KEK or CMSENV_KEY, it also changes what is encrypted. */

#include <cmsenv.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint64_t seed;
    cmsenv *env; /* NULL without a credential */
    size_t size, room;
    unsigned char data[1 << 20]; /* the most that AFL++ takes by default */
} Mutator;

Mutator *afl_custom_init(void *afl, unsigned seed);
size_t afl_custom_fuzz(Mutator *mutator, const uint8_t *in, size_t size, uint8_t **out,
                       const uint8_t *other, size_t other_size, size_t room);
void afl_custom_deinit(Mutator *mutator);

/* ---- The credential ---- */

static const char *use_key(Mutator *mutator, const char *path) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return "cannot read the file that CMSENV_KEY names";
    size_t size = fread(mutator->data, 1, sizeof mutator->data, file);
    (void)fclose(file);
    cmsenv_status status = cmsenv_use_key(mutator->env, mutator->data, size, NULL, 0);
    memset(mutator->data, 0, size);
    return status ? cmsenv_error(mutator->env) : NULL;
}

static const char *use_kek(Mutator *mutator, const char *hex) {
    size_t size;
    if (sodium_hex2bin(mutator->data, sizeof mutator->data, hex, strlen(hex), NULL, &size, NULL))
        return "CMSENV_KEK is not hex";
    cmsenv_status status = cmsenv_use_kek(mutator->env, mutator->data, size, NULL, 0);
    memset(mutator->data, 0, size);
    return status ? cmsenv_error(mutator->env) : NULL;
}

/* Returns what went wrong, or NULL. Each input is opened anew, so a costly one is not. */
static const char *take_credentials(Mutator *mutator) {
    static const char *const options[][2] = {
        {"unwrap", "yes"},          {"messages-only", "yes"},     {"layers", "none"},
        {"allow-rsa-pkcs1", "yes"}, {"max-iterations", "100000"}, {"max-scrypt-memory", "16M"}};
    const char *password = getenv("CMSENV_PASSWORD"), *kek = getenv("CMSENV_KEK"),
               *key = getenv("CMSENV_KEY");
    if (!password && !kek && !key)
        return NULL;
    cmsenv *env = mutator->env = cmsenv_new();
    if (!env)
        return "out of memory";
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        if (cmsenv_set(env, options[i][0], options[i][1]))
            return cmsenv_error(env);
    if (password && cmsenv_use_password(env, password, strlen(password)))
        return cmsenv_error(env);
    const char *problem = kek ? use_kek(mutator, kek) : NULL;
    return problem || !key ? problem : use_key(mutator, key);
}

/* ---- Mutating ---- */

typedef struct {
    const uint8_t *data;
    size_t size;
} Input;

static ptrdiff_t read_input(void *context, void *data, size_t size) {
    Input *input = context;
    size = size < input->size ? size : input->size;
    memcpy(data, input->data, size);
    *input = (Input){input->data + size, input->size - size};
    return (ptrdiff_t)size;
}

static int keep_mutant(void *context, const char *name, const void *data, size_t size) {
    Mutator *mutator = context;
    (void)name;
    if (size > mutator->room)
        return 1;
    memcpy(mutator->data, data, size);
    mutator->size = size;
    return 0;
}

Mutator *afl_custom_init(void *afl, unsigned seed) {
    Mutator *mutator = calloc(1, sizeof *mutator);
    (void)afl;
    if (!mutator)
        return NULL;
    mutator->seed = (uint64_t)seed << 32;
    const char *problem = take_credentials(mutator);
    if (!problem)
        return mutator;
    /* AFL++ does not check for NULL here, and fuzzing on without the credential would mislead. */
    (void)fprintf(stderr, "cmsenv's mutator: %s\n", problem);
    exit(CMSENV_USAGE);
}

/* AFL++ skips a result of size 0, which is what input that is not BER gives. */
size_t afl_custom_fuzz(Mutator *mutator, const uint8_t *in, size_t size, uint8_t **out,
                       const uint8_t *other, size_t other_size, size_t room) {
    (void)other, (void)other_size;
    uint64_t seed = mutator->seed++;
    *out = mutator->data;
    mutator->room = room < sizeof mutator->data ? room : sizeof mutator->data;
    if (size > sizeof mutator->data)
        return 0;
    cmsenv_reader reader = {read_input, &(Input){in, size}};
    if (mutator->env && !cmsenv_mutants(mutator->env, &reader, 1, seed, keep_mutant, mutator))
        return mutator->size;
    memcpy(mutator->data, in, size);
    return cmsenv_mutate(mutator->data, size, mutator->room, seed);
}

void afl_custom_deinit(Mutator *mutator) {
    if (mutator)
        cmsenv_free(mutator->env);
    free(mutator);
}
