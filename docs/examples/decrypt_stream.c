/* Decrypts standard input to standard output, in constant memory.
 *
 *     cc decrypt_stream.c $(pkg-config --cflags --libs cmsenv) -o decrypt_stream
 *     PASSWORD=secret ./decrypt_stream < report.p7m > report.pdf
 */
#include <cmsenv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static ptrdiff_t read_file(void *file, void *data, size_t size) {
    size_t count = fread(data, 1, size, file);
    return ferror(file) ? -1 : (ptrdiff_t)count;
}

static int write_file(void *file, const void *data, size_t size) {
    return fwrite(data, 1, size, file) != size || fflush(file) != 0;
}

int main(void) {
    const char *password = getenv("PASSWORD");
    if (!password) {
        (void)fputs("set PASSWORD\n", stderr);
        return CMSENV_USAGE;
    }
    cmsenv_reader in = {read_file, stdin};
    cmsenv_writer out = {write_file, stdout};

    cmsenv *env = cmsenv_new();
    cmsenv_status status =
        env ? cmsenv_use_password(env, password, strlen(password)) : CMSENV_SYSTEM;
    /* What went to standard output cannot be taken back, so the tag must be checked first. */
    if (status == CMSENV_OK)
        status = cmsenv_open(env, &out, &in, CMSENV_RELEASE_VERIFIED);
    if (status != CMSENV_OK)
        (void)fprintf(stderr, "%s\n", cmsenv_error(env));
    cmsenv_free(env);
    return (int)status;
}
