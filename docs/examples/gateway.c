/* Prints whom the message on standard input is for, as soon as its head has come. */
#include <cmsenv.h>
#include <stdio.h>
#include <unistd.h>

/* A key is named by its certificate's serial number, or by an identifier. */
static void print_key(cmsenv_message *message, const char *key) {
    static const char *const names[] = {"rid.serialNumber", "rid.subjectKeyIdentifier",
                                        "rid.rKeyId.subjectKeyIdentifier", "kekid.keyIdentifier"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        char path[200];
        size_t size;
        (void)snprintf(path, sizeof path, "%s.%s", key, names[i]);
        const unsigned char *bytes = cmsenv_message_field(message, &size, path);
        if (bytes)
            printf("%s ", names[i]);
        for (size_t at = 0; bytes && at < size; at++)
            printf("%02x%s", bytes[at], at + 1 == size ? "\n" : "");
    }
}

/* A key-agreement recipient has a list of keys. */
static void print_recipient(cmsenv_message *message, size_t number) {
    char path[100];
    (void)snprintf(path, sizeof path, "recipientInfos[%zu]", number);
    print_key(message, path);
    (void)snprintf(path, sizeof path, "recipientInfos[%zu].recipientEncryptedKeys", number);
    for (size_t i = 1; i <= cmsenv_message_length(message, path); i++) {
        char key[130];
        (void)snprintf(key, sizeof key, "%s[%zu]", path, i);
        print_key(message, key);
    }
}

int main(void) {
    cmsenv *env = cmsenv_new();
    cmsenv_stream *stream = NULL;
    cmsenv_message *message = NULL;
    cmsenv_status status = cmsenv_set(env, "head-only", "yes");
    if (!status)
        status = cmsenv_parse_begin(env, &stream, &message);
    while (!status && !message) {
        char piece[4096];
        ssize_t size = read(STDIN_FILENO, piece, sizeof piece);
        status = size > 0 ? cmsenv_stream_write(stream, piece, (size_t)size)
                          : cmsenv_stream_finish(stream);
    }
    if (status)
        (void)fprintf(stderr, "%s\n", cmsenv_error(env));
    for (size_t i = 1; i <= cmsenv_message_length(message, "recipientInfos"); i++)
        print_recipient(message, i);
    cmsenv_message_free(message);
    cmsenv_stream_free(stream);
    cmsenv_free(env);
    return (int)status;
}
