/* Tells a file that names recipients from one that merely has certificates somewhere in it. */
#include "support.h"

/* OpenSSL writes these before a certificate, and indents what belongs to them. */
static bool is_commentary(const char *line) {
    static const char *const starts[] = {
        " ", "\t", "\r", "\n", "#", "Certificate:", "Bag Attributes", "subject=", "issuer=", "dn:"};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++)
        if (strncmp(line, starts[i], strlen(starts[i])) == 0)
            return true;
    return false;
}

/* Whether any line is neither base64, nor a marker of PEM, nor commentary. */
static bool has_prose(const char *text) {
    for (const char *line = text; *line; line += *line != '\0') {
        size_t size = strcspn(line, "\r\n");
        while (size && line[size - 1] == ' ')
            size--;
        if (line[0] != '-' && !is_commentary(line) &&
            strspn(line, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=") <
                size)
            return true;
        line += strcspn(line, "\r\n");
    }
    return false;
}

static bool is_taken_whole(const Bytes *file) {
    cmsenv *env = cmsenv_new();
    cmsenv_status status = cmsenv_set(env, "require-whole-files", "yes");
    if (!status)
        status = cmsenv_add_certificate(env, file->data, file->size);
    /* A key of a type that is not supported was still meant as a recipient. */
    bool is_taken = !status || failed_for(env, CMSENV_REASON_KEY_UNSUPPORTED);
    cmsenv_free(env);
    return is_taken;
}

bool holds_only_certificates(const char *path) {
    enum { LARGEST = 4 << 20, SEQUENCE = 0x30 };
    struct stat status;
    Bytes file = {0}, text = {0};
    bool holds = stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size <= LARGEST &&
                 access(path, R_OK) == 0 && !bytes_read_file(&file, path) &&
                 !text_decode(&text, &file) && text.size;
    if (holds && text.data[0] != SEQUENCE)
        holds = strlen((const char *)text.data) == text.size && !has_prose((const char *)text.data);
    holds = holds && is_taken_whole(&file);
    bytes_free(&file);
    bytes_free(&text);
    return holds;
}

bool holds_certificate(const char *path) {
    Bytes file = {0};
    cmsenv *env = cmsenv_new();
    cmsenv_status status = bytes_read_file(&file, path);
    if (!status)
        status = cmsenv_add_certificate(env, file.data, file.size);
    cmsenv_free(env);
    bytes_free(&file);
    return status == CMSENV_OK || status == CMSENV_DENIED;
}
