/* Seals or opens a file with standard C alone, for systems that have no cmsenv command.
 * Usage: driver seal|open password|key SECRET IN OUT */
#include <cmsenv.h>
#include <stdio.h>
#include <string.h>

static ptrdiff_t read_file(void *file, void *data, size_t size) {
    size_t count = fread(data, 1, size, file);
    return ferror((FILE *)file) ? -1 : (ptrdiff_t)count;
}

static int write_file(void *file, const void *data, size_t size) {
    return fwrite(data, 1, size, file) != size;
}

static cmsenv_status give_secret(cmsenv *env, int seals, const char *kind, const char *secret) {
    static char key[1 << 16];
    if (strcmp(kind, "password") == 0)
        return seals ? cmsenv_add_password(env, secret, strlen(secret))
                     : cmsenv_use_password(env, secret, strlen(secret));
    FILE *file = fopen(secret, "rb");
    if (!file)
        return CMSENV_SYSTEM;
    size_t size = fread(key, 1, sizeof key, file);
    (void)fclose(file);
    return seals ? cmsenv_add_certificate(env, key, size) : cmsenv_use_key(env, key, size, NULL, 0);
}

static cmsenv_status run(cmsenv *env, char **words, FILE *in, FILE *out) {
    int seals = strcmp(words[1], "seal") == 0;
    cmsenv_reader reader = {read_file, in};
    cmsenv_writer writer = {write_file, out};
    cmsenv_status status = cmsenv_set(env, "allow-rsa-pkcs1", "yes");
    if (!status)
        status = cmsenv_set(env, "threads", "2");
    if (!status)
        status = give_secret(env, seals, words[2], words[3]);
    if (status)
        return status;
    return seals ? cmsenv_seal(env, &writer, &reader, CMSENV_UNKNOWN)
                 : cmsenv_open(env, &writer, &reader, CMSENV_RELEASE_VERIFIED);
}

int main(int count, char **words) {
    if (count != 6)
        return CMSENV_USAGE;
    FILE *in = fopen(words[4], "rb"), *out = fopen(words[5], "wb");
    cmsenv *env = cmsenv_new();
    cmsenv_status status = in && out ? run(env, words, in, out) : CMSENV_SYSTEM;
    (void)fprintf(stderr, "%s\n", cmsenv_error(env));
    cmsenv_free(env);
    int failed = in && fclose(in);
    failed |= out && fclose(out);
    return failed ? CMSENV_SYSTEM : (int)status;
}
