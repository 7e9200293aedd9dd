/* Opens the DER message on standard input with wolfSSL. The arguments are "password" and its text,
 * or "key" and the DER files of a certificate and its key. */
#include <stdio.h>
#include <string.h>
#include <wolfssl/options.h>

#include <wolfssl/wolfcrypt/pkcs7.h>

enum { ROOM = 1 << 16 };

static word32 read_all(byte *room, FILE *file) {
    return file ? (word32)fread(room, 1, ROOM, file) : 0;
}

int main(int count, char **words) {
    static byte message[ROOM], certificate[ROOM], key[ROOM], plaintext[ROOM];
    word32 size = read_all(message, stdin);
    PKCS7 *reader = wc_PKCS7_New(NULL, INVALID_DEVID);
    if (count == 4) {
        wc_PKCS7_InitWithCert(reader, certificate, read_all(certificate, fopen(words[2], "rb")));
        wc_PKCS7_SetKey(reader, key, read_all(key, fopen(words[3], "rb")));
    } else if (count == 3) {
        wc_PKCS7_SetPassword(reader, (byte *)words[2], (word32)strlen(words[2]));
    }
    int result = wc_PKCS7_DecodeEnvelopedData(reader, message, size, plaintext, ROOM);
    wc_PKCS7_Free(reader);
    return result <= 0 || fwrite(plaintext, (size_t)result, 1, stdout) != 1;
}
