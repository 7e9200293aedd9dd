/* A program written against release 1.0.0. It prints each call's status and result, which every
 * later library must repeat. Standard input is an RSA key and its certificate. */
#include <cmsenv.h>
#include <stdio.h>
#include <string.h>

#define SHOW(call) printf("%s: %ld\n", #call, (long)(call))

static const char kek[] = "a KEK that has thirty-two bytes!";

static void show_buffer(cmsenv_buffer *buffer) {
    for (size_t i = 0; i < buffer->size; i++)
        printf("%02x", buffer->data[i]);
    putchar('\n');
    cmsenv_buffer_free(buffer);
}

static int fill(void *counter, void *data, size_t size) {
    memset(data, 1 + ++*(int *)counter % 100, size);
    return 0;
}

static ptrdiff_t read_rest(void *context, void *data, size_t size) {
    cmsenv_buffer *rest = context;
    size = size > 7 ? 7 : size;
    size = size > rest->size ? rest->size : size;
    memcpy(data, rest->data, size);
    *rest = (cmsenv_buffer){rest->data + size, rest->size - size};
    return (ptrdiff_t)size;
}

static int write_hex(void *unused, const void *data, size_t size) {
    (void)unused;
    for (size_t i = 0; i < size; i++)
        printf("%02x", ((const unsigned char *)data)[i]);
    return 0;
}

static int invert(void *unused, unsigned char *out, const unsigned char *in, size_t size) {
    (void)unused;
    for (size_t i = 0; i < size; i++)
        out[i] = (unsigned char)~in[i];
    return 0;
}

static void read_message(cmsenv *env, cmsenv_buffer message) {
    cmsenv_buffer rest = message, out;
    cmsenv_reader reader = {read_rest, &rest};
    cmsenv_writer writer = {write_hex, NULL};
    SHOW(cmsenv_open(env, &writer, &reader, CMSENV_RELEASE_VERIFIED));
    SHOW(cmsenv_opened_credential(env) * 100 + cmsenv_opened_recipient(env));
    rest = message;
    SHOW(cmsenv_unwrap(env, &out, &reader));
    show_buffer(&out);
    SHOW(cmsenv_lint_buffer(env, &out, message.data, message.size));
    cmsenv_buffer_free(&out);
    SHOW(cmsenv_open_buffer(env, &out, message.data, 40));
    printf("%s at %ld\n", cmsenv_error_field(env), (long)cmsenv_error_offset(env));

    cmsenv_message *parsed;
    rest = message;
    SHOW(cmsenv_parse(env, &parsed, &reader));
    for (size_t size, i = 1; i <= cmsenv_message_count(parsed, CMSENV_RECIPIENTS); i++) {
        puts(cmsenv_message_value(parsed, CMSENV_RECIPIENTS, i, "type"));
        SHOW(cmsenv_message_bytes(parsed, &size, CMSENV_RECIPIENTS, i)[0] + size * 256);
    }
    cmsenv_message_free(parsed);
    rest = message;
    /* From 2.0.0 on nobody is added twice, so this handle has only a new recipient. */
    int counter = 0;
    cmsenv *other = cmsenv_new();
    SHOW(cmsenv_set_random(other, fill, &counter));
    SHOW(cmsenv_use_password(other, "secret", 6));
    SHOW(cmsenv_add_kek(other, kek, 16, "new", 3));
    SHOW(cmsenv_remove_recipient(other, 1));
    SHOW(cmsenv_rewrap(other, &writer, &reader, CMSENV_RELEASE_EARLY));
    cmsenv_free(other);
}

static void use_one_call_forms(void) {
    cmsenv_buffer made, opened;
    SHOW(cmsenv_password_seal(&made, "text", 4, "secret", 6));
    SHOW(cmsenv_password_open(&opened, made.data, made.size, "secret", 6));
    show_buffer(&opened);
    cmsenv_buffer_free(&made);
    SHOW(cmsenv_password_wrap(&made, kek, 16, "secret", 6));
    SHOW(cmsenv_password_unwrap(&opened, made.data, made.size, "wrong", 5));
    cmsenv_buffer_free(&made);
}

int main(void) {
    static char pem[1 << 14];
    size_t size = fread(pem, 1, sizeof pem, stdin);
    int counter = 0;
    cmsenv *env = cmsenv_new();
    cmsenv_buffer out;
    SHOW(cmsenv_set_random(env, fill, &counter));
    /* With a tag, the salt has a label from 2.0.0 on, and the bytes would differ. */
    SHOW(cmsenv_set(env, "cipher", "aes-256-cbc"));
    SHOW(cmsenv_set(env, "iterations", "10"));
    SHOW(cmsenv_set(env, "iterations", "none"));
    SHOW(cmsenv_add_password(env, "secret", 6));
    SHOW(cmsenv_set_cek(env, kek, 32));
    SHOW(cmsenv_wrap(env, &out));
    SHOW(cmsenv_add_recipient_info(env, out.data, out.size));
    show_buffer(&out);
    SHOW(cmsenv_add_kek(env, kek, 32, "id", 2));
    SHOW(cmsenv_add_token(env, &(cmsenv_token){"aes-256-cbc", invert, NULL, NULL}));
    SHOW(cmsenv_add_certificate(env, pem, size));
    SHOW(cmsenv_use_password(env, "wrong", 5));
    SHOW(cmsenv_use_kek(env, kek, 32, "other", 5));
    SHOW(cmsenv_use_key(env, pem, size, NULL, 0));
    SHOW(cmsenv_use_certificate(env, pem, size));
    SHOW(cmsenv_seal_buffer(env, &out, "content", 7));
    read_message(env, out);
    show_buffer(&out);

    cmsenv_buffer content = {(unsigned char *)"streamed content", 16};
    SHOW(cmsenv_set(env, "format", "smime"));
    SHOW(cmsenv_seal(env, &(cmsenv_writer){write_hex, NULL}, &(cmsenv_reader){read_rest, &content},
                     CMSENV_UNKNOWN));
    SHOW(cmsenv_rsa_kem_capability(env, &out, "kdf3-sha256", "aes-128"));
    show_buffer(&out);
    cmsenv_free(env);
    use_one_call_forms();
    return 0;
}
