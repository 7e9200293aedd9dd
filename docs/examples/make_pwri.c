/* Wraps a CEK for a password, and writes the DER PasswordRecipientInfo to standard output.
 *
 *     cc make_pwri.c $(pkg-config --cflags --libs cmsenv) -o make_pwri
 *     PASSWORD=secret ./make_pwri < cek.bin > pwri.der
 */
#include <cmsenv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    const char *password = getenv("PASSWORD");
    if (!password) {
        (void)fputs("set PASSWORD\n", stderr);
        return CMSENV_USAGE;
    }
    unsigned char cek[256];
    size_t size = fread(cek, 1, sizeof cek, stdin);

    cmsenv_buffer info;
    cmsenv_status status = cmsenv_password_wrap(&info, cek, size, password, strlen(password));
    if (status != CMSENV_OK)
        (void)fputs("a CEK has 5 to 255 bytes, and a password at least one\n", stderr);
    else if (fwrite(info.data, 1, info.size, stdout) != info.size || fflush(stdout) != 0)
        status = CMSENV_SYSTEM;
    cmsenv_buffer_free(&info);
    return (int)status;
}
