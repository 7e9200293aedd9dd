/* A decoder for `cmsenv conform`, with a password in hex, since an emulator splits its arguments.
 * Usage: device xHEX IN OUT */
#include <cmsenv.h>
#include <stdio.h>
#include <stdlib.h>

static ptrdiff_t read_file(void *file, void *data, size_t size) {
    return (ptrdiff_t)fread(data, 1, size, file);
}

static int write_file(void *file, const void *data, size_t size) {
    return fwrite(data, 1, size, file) != size;
}

int main(int count, char **words) {
    if (count != 4)
        return CMSENV_USAGE;
    size_t size = 0;
    for (const char *hex = words[1] + 1; hex[0] && hex[1]; hex += 2)
        words[1][size++] = (char)strtoul((char[]){hex[0], hex[1], 0}, NULL, 16);
    cmsenv_reader in = {read_file, fopen(words[2], "rb")};
    cmsenv_writer out = {write_file, fopen(words[3], "wb")};
    cmsenv *env = cmsenv_new();
    cmsenv_status status = cmsenv_use_password(env, words[1], size);
    if (!status)
        status = cmsenv_open(env, &out, &in, CMSENV_RELEASE_EARLY);
    (void)fprintf(stderr, "%s\n", cmsenv_error(env));
    cmsenv_free(env);
    if (fclose(in.context) | fclose(out.context))
        status = CMSENV_SYSTEM;
    /* Early release leaves it to the caller to discard what was not verified. */
    if (status)
        (void)remove(words[3]);
    return (int)status;
}
