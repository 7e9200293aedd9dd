/* Sealing. The first line of the input is options, and the rest is content. Whatever is written
 * must pass lint and open. */
#include "target.h"
#include "workbench/case.h"

static cmsenv_status add_recipient(cmsenv *env, uint8_t choice) {
    const char *pem = test_keys[choice / 2 % 2].pem;
    if (choice % 8 < 4)
        return choice % 2 ? cmsenv_add_kek(env, TEST_KEK.data, 16 + 8 * (choice / 8U % 3),
                                           choice & 2 ? "id" : NULL, 2)
                          : cmsenv_add_password(env, TEST_PASSWORD, strlen(TEST_PASSWORD));
    return cmsenv_add_certificate(env, pem, strlen(pem));
}

static void check_message(Span message, Span content, bool keys) {
    static cmsenv *readers[2];
    if (!readers[keys]) {
        readers[keys] = cmsenv_new();
        REQUIRE(use_test_secrets(readers[keys], keys));
    }
    cmsenv_buffer out;
    REQUIRE(!cmsenv_lint_buffer(readers[keys], &out, message.data, message.size));
    cmsenv_buffer_free(&out);
    REQUIRE(!cmsenv_open_buffer(readers[keys], &out, message.data, message.size));
    REQUIRE(span_equal(span_of_result(out), content));
    cmsenv_buffer_free(&out);
}

void fuzz(Span input) {
    char options[200] = "";
    const uint8_t *end =
        input.size ? memchr(input.data, '\n', smaller(input.size, sizeof options)) : NULL;
    if (!end || end == input.data)
        return;
    uint8_t choice = span_take(&input, 1).data[0];
    span_copy(options, span_take(&input, (size_t)(end - input.data)));
    cmsenv *env = cmsenv_new();
    Buffer message = {0};
    Pieces pieces = pieces_of(input);
    cmsenv_reader reader = reader_of_pieces(&pieces);
    cmsenv_writer writer = writer_of_buffer(&message);
    cmsenv_status status = add_recipient(env, choice);
    if (!status)
        status = set_options(env, options);
    if (!status && choice % 8 < 4 && choice % 2 == 0)
        status = set_options(env, strstr(options, "kdf=scrypt") ? "kdf=scrypt scrypt-cost=16"
                                                                : "kdf=pbkdf2 iterations=3");
    if (!status)
        status = cmsenv_seal(env, &writer, &reader, choice & 0x40 ? CMSENV_UNKNOWN : input.size);
    REQUIRE(status == CMSENV_OK || ((status == CMSENV_USAGE || status == CMSENV_UNSUPPORTED) &&
                                    is_safe_text(span_of_text(cmsenv_error(env)))));
    /* The draft's form does not conform, so lint finds fault with it. */
    if (!status && !strcasestr(options, "draft"))
        check_message(buffer_span(&message), input, choice % 8 >= 4);
    buffer_free(&message);
    cmsenv_free(env);
}
