#include "helpers.h"

#define CONTENT SPAN_LITERAL("some content")

static void assert_opens(cmsenv *env, Span message) {
    Span content;
    cr_assert_eq(open_in_steps(env, &content, message, 100), CMSENV_OK, "%s", cmsenv_error(env));
    assert_bytes(content, CONTENT);
}

Test(api, one_call_forms) {
    cmsenv_buffer sealed, opened;
    cr_assert(!cmsenv_password_seal(&sealed, CONTENT.data, CONTENT.size, "pw", 2));
    cr_assert_eq(cmsenv_password_open(&opened, sealed.data, sealed.size, "no", 2), CMSENV_DENIED);
    cr_assert(!opened.data && !opened.size);
    cr_assert(!cmsenv_password_open(&opened, sealed.data, sealed.size, "pw", 2));
    cr_assert_str_eq((char *)opened.data, "some content");
    cmsenv_buffer_free(&opened);
    cmsenv_buffer_free(&sealed);
    cr_assert_eq(cmsenv_password_seal(&sealed, "", 0, "", 0), CMSENV_USAGE);
    cr_assert_eq(cmsenv_password_wrap(&sealed, "four", 4, "pw", 2), CMSENV_USAGE);
}

Test(api, an_envelope_around_a_recipient_made_elsewhere) {
    cmsenv *maker = with_password(handle("iterations=10")), *env = handle("");
    cmsenv_buffer made, message;
    cr_assert(!cmsenv_set_cek(maker, TEST_KEK.data, 32) && !cmsenv_wrap(maker, &made));
    cr_assert_eq(cmsenv_add_recipient_info(env, made.data, made.size + 1), CMSENV_MALFORMED);
    cr_assert_eq(cmsenv_add_recipient_info(env, "\xa3\x03\x02\x01\x00", 5), CMSENV_MALFORMED);
    made.data[0] = 0x30;
    cr_assert(!cmsenv_add_recipient_info(env, made.data, made.size));
    cmsenv_buffer_free(&made);
    cr_assert_eq(cmsenv_seal_buffer(env, &message, "", 0), CMSENV_USAGE);
    cr_assert(!cmsenv_set_cek(env, TEST_KEK.data, 16));
    cr_assert_eq(cmsenv_seal_buffer(env, &message, "", 0), CMSENV_USAGE);
    cr_assert(!cmsenv_set_cek(env, TEST_KEK.data, 32));
    Span sealed = seal(env, CONTENT);
    assert_opens(opener("", false), sealed);
    cr_assert(!cmsenv_lint_buffer(env, &message, sealed.data, sealed.size));
    cmsenv_buffer_free(&message);
}

static int run_block(Direction direction, unsigned char *out, const unsigned char *in,
                     size_t size) {
    uint8_t iv[BLOCK_MAX] = {0};
    Error error;
    Cipher *cbc = cipher_new(&(CipherKey){CIPHER_AES, TEST_KEK}, direction, &error);
    bool ok = size == 16 && cipher_run(cbc, iv, out, span_of(in, size), &error);
    cipher_free(cbc);
    return !ok;
}

static int token_encrypt(void *broken, unsigned char *out, const unsigned char *in, size_t size) {
    return broken || run_block(ENCRYPT, out, in, size);
}

static int token_decrypt(void *broken, unsigned char *out, const unsigned char *in, size_t size) {
    return broken || run_block(DECRYPT, out, in, size);
}

Test(api, a_token_stands_in_for_its_kek) {
    cmsenv *by_token = handle(""), *by_kek = handle(""), *broken = handle("");
    cr_assert(
        !cmsenv_add_token(by_token, &(cmsenv_token){"aes-256-cbc", .encrypt = token_encrypt}));
    cr_assert(
        !cmsenv_use_token(by_token, &(cmsenv_token){"aes-256-cbc", .decrypt = token_decrypt}));
    cr_assert(!cmsenv_add_kek(by_kek, TEST_KEK.data, 32, NULL, 0));
    assert_opens(opener("", false), seal(by_token, CONTENT));
    assert_opens(by_token, seal(by_kek, CONTENT));
    cr_assert_eq(cmsenv_use_token(broken, &(cmsenv_token){"aes-256-cbc", .encrypt = token_encrypt}),
                 CMSENV_USAGE);
    cr_assert(
        !cmsenv_use_token(broken, &(cmsenv_token){"aes-256-cbc", NULL, token_decrypt, broken}));
    cr_assert_eq(open_in_steps(broken, NULL, seal(by_kek, CONTENT), 9), CMSENV_SYSTEM);
}

Test(api, each_seal_draws_a_new_cek) {
    cmsenv *env = with_password(handle("iterations=1")), *reader = opener("", false);
    cmsenv_buffer ceks[2];
    for (size_t i = 0; i < 2; i++) {
        Span message = seal(env, CONTENT);
        cr_assert(!cmsenv_unwrap_buffer(reader, &ceks[i], message.data, message.size));
    }
    cr_assert_not(span_equal(kept(&ceks[0]), kept(&ceks[1])));
}

Test(api, pkcs1_needs_opting_in) {
    cmsenv *env = opener("", true);
    cr_assert_eq(open_in_steps(env, NULL, vector("rsa-pkcs1"), 100), CMSENV_OK);
    cr_assert(cmsenv_opened_credential(env) == 1 && cmsenv_opened_recipient(env) == 1);
    cr_assert(!cmsenv_set(env, "allow-rsa-pkcs1", "no"));
    cr_assert_eq(open_in_steps(env, NULL, vector("rsa-pkcs1"), 100), CMSENV_UNSUPPORTED);
    cr_assert(strstr(cmsenv_error(env), "allow-rsa-pkcs1") && cmsenv_opened_credential(env) == 0);
}

/* A stand-in CEK gives valid CBC padding one time in 256, which must not pass for success. */
Test(api, bad_pkcs1_padding_never_ends_in_success) {
    cmsenv *env = handle("allow-rsa-pkcs1=yes");
    Span message = vector("rsa-pkcs1"), out;
    uint8_t *bytes = (uint8_t *)message.data;
    cr_assert(!cmsenv_use_key(env, test_keys[0].pem, strlen(test_keys[0].pem), NULL, 0));
    bytes[200] ^= 1;
    for (unsigned value = 0; value <= UINT8_MAX; value++) {
        bytes[message.size - 17] = (uint8_t)value;
        cr_assert_eq(open_in_steps(env, &out, message, 1000), CMSENV_DENIED);
        cr_assert_eq(out.size, 0);
    }
}

Test(api, walking_recipients_and_attributes) {
    Span bytes = vector("gcm-auth-attrs");
    cmsenv *env = cmsenv_new();
    cmsenv_message *message;
    Pieces pieces = {bytes, 1};
    cmsenv_reader reader = reader_of_pieces(&pieces);
    cr_assert(!cmsenv_parse(env, &message, &reader));
    cmsenv_free(env);
    cr_assert_str_eq(cmsenv_message_value(message, CMSENV_ENVELOPE, 1, "cipher"), "aes-256-gcm");
    cr_assert_str_eq(cmsenv_message_value(message, CMSENV_ENVELOPE, 1, "authenticated"), "true");
    cr_assert_str_eq(cmsenv_message_value(message, CMSENV_RECIPIENTS, 1, "type"), "password");
    cr_assert_str_eq(cmsenv_message_value(message, CMSENV_RECIPIENTS, 1, "iterations"), "1000");
    cr_assert_null(cmsenv_message_value(message, CMSENV_RECIPIENTS, 1, "issuer"));
    cr_assert_null(cmsenv_message_value(message, CMSENV_RECIPIENTS, 2, "type"));
    cr_assert_eq(cmsenv_message_count(message, CMSENV_AUTHENTICATED_ATTRIBUTES), 2);
    cr_assert_eq(cmsenv_message_count(message, CMSENV_UNPROTECTED_ATTRIBUTES), 0);
    cr_assert_str_eq(cmsenv_message_value(message, CMSENV_AUTHENTICATED_ATTRIBUTES, 2, "type"),
                     "contentType");
    Span attribute;
    attribute.data =
        cmsenv_message_bytes(message, &attribute.size, CMSENV_AUTHENTICATED_ATTRIBUTES, 1);
    assert_bytes(attribute, hex("300d 0603883701 3106 0c046e6f7465"));
    cmsenv_message_free(message);
}

Test(api, a_value_lasts_as_long_as_its_message) {
    Span bytes = vector("gcm-auth-attrs");
    cmsenv_message *message;
    cr_assert(!cmsenv_parse_buffer(handle(""), &message, bytes.data, bytes.size));
    const char *cipher = cmsenv_message_value(message, CMSENV_ENVELOPE, 1, "cipher");
    const char *type = cmsenv_message_value(message, CMSENV_RECIPIENTS, 1, "type");
    cr_assert_str_eq(cmsenv_message_value(message, CMSENV_RECIPIENTS, 1, "prf"), "hmac-sha256");
    cr_assert_str_eq(cipher, "aes-256-gcm");
    cr_assert_str_eq(type, "password");
    cr_assert_eq(cmsenv_message_value(message, CMSENV_ENVELOPE, 1, "cipher"), cipher,
                 "asking again must take no more memory");
    cmsenv_message_free(message);
}

Test(api, null_arguments_are_usage_errors) {
    cmsenv *env = with_password(handle(""));
    cmsenv_buffer out;
    cmsenv_message *message;
    const cmsenv_status statuses[] = {
        cmsenv_set(NULL, "json", "yes"),         cmsenv_set(env, NULL, NULL),
        cmsenv_set(env, "jsn", "yes"),           cmsenv_add_password(env, NULL, 3),
        cmsenv_add_kek(env, NULL, 0, NULL, 0),   cmsenv_add_token(env, NULL),
        cmsenv_add_recipient_info(env, NULL, 0), cmsenv_use_key(env, NULL, 1, NULL, 0),
        cmsenv_use_certificate(env, "", 0),      cmsenv_seal(env, NULL, NULL, 0),
        cmsenv_seal_buffer(env, NULL, "", 0),    cmsenv_open_buffer(env, &out, NULL, 1),
        cmsenv_unwrap(env, &out, NULL),          cmsenv_parse(env, &message, NULL),
        cmsenv_vectors(env, 1, NULL, NULL),      cmsenv_wrap(env, &out),
        cmsenv_remove_recipient(env, 0),         cmsenv_seal_buffer(handle(""), &out, "", 0),
    };
    for (size_t i = 0; i < COUNT_OF(statuses); i++)
        cr_assert_eq(statuses[i], CMSENV_USAGE, "call %zu", i);
    cr_assert_eq(cmsenv_message_count(NULL, CMSENV_RECIPIENTS), 0);
}
