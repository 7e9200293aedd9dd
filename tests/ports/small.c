/* The least that a program uses to make and open a PasswordRecipientInfo. */
#include <cmsenv.h>
#include <string.h>

int main(void) {
    static const char cek[] = "sixteen byte CEK";
    cmsenv_buffer info, again;
    return cmsenv_password_wrap(&info, cek, 16, "x", 1) ||
           cmsenv_password_unwrap(&again, info.data, info.size, "x", 1) ||
           memcmp(again.data, cek, 16) != 0;
}
