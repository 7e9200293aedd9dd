/* Keys in a PKCS #11 token. An input is a head of HEAD_SIZE bytes, the URI, a message,
 * and the token's attributes. The calls pass through the tests' module, whose habits it also picks.
 * Errors must be safe text, and every session must be closed. */
#include "target.h"

#include "scripted_token.h"

#include <stdlib.h>

enum { CHOICES, HABITS, FLAGS, FAILING_CALL, FAILURE, URI_SIZE, MESSAGE_SIZE, HEAD_SIZE = 8 };
enum { WHICH_CALL = 3, GIVES_PIN = 4 };

typedef cmsenv_status TokenCall(cmsenv *env, const char *uri, const void *pin, size_t pin_size);

static void set_habits(uint8_t bits) {
    static const char *const names[] = {"one-at-a-time ", "no-ids ",         "only-oaep ",
                                        "removed ",       "says-sign-only ", "sign-only "};
    Buffer habits = {0};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (bits >> i & 1)
            buffer_add_text(&habits, names[i]);
    REQUIRE(setenv("ODD_HABITS", buffer_text(&habits), 1) == 0);
    REQUIRE(setenv("ODD_MODULE", "", 1) == 0); /* which is this program */
    buffer_free(&habits);
}

/* The last module-path is the one that counts. */
static Buffer uri_with(Span given) {
    Buffer uri = {0};
    buffer_add_text(&uri, "pkcs11:");
    for (size_t i = 0; i < given.size && given.data[i]; i++)
        buffer_add(&uri, span_of(given.data + i, 1));
    buffer_add_text(&uri, strchr(buffer_text(&uri), '?') ? "&" : "?");
    buffer_add_text(&uri, "module-path=" ODD_TOKEN);
    return uri;
}

static void check_report(cmsenv *env, cmsenv_status status) {
    const char *error = cmsenv_error(env);
    REQUIRE((status == CMSENV_OK) == (error[0] == '\0'));
    REQUIRE(is_safe_text(span_of(error, strlen(error))));
}

void fuzz(Span input) {
    static TokenCall *const calls[] = {cmsenv_use_pkcs11_key, cmsenv_use_pkcs11_kek,
                                       cmsenv_add_pkcs11_key, cmsenv_add_pkcs11_kek};
    if (input.size < HEAD_SIZE)
        return;
    const uint8_t *head = span_take(&input, HEAD_SIZE).data;
    size_t message_size = (size_t)(head[MESSAGE_SIZE] << 8 | head[MESSAGE_SIZE + 1]);
    Buffer uri = uri_with(span_take(&input, smaller(input.size, head[URI_SIZE])));
    Span message = span_take(&input, smaller(input.size, message_size));
    set_habits(head[HABITS]);
    token_follow((TokenScript){input, head[FLAGS], head[FAILING_CALL], head[FAILURE]});

    cmsenv *env = new_frugal_handle("max-recipients=3 allow-legacy=yes");
    TokenCall *call = calls[head[CHOICES] & WHICH_CALL];
    bool gives_pin = head[CHOICES] & GIVES_PIN;
    cmsenv_status status =
        call(env, buffer_text(&uri), gives_pin ? "1234" : NULL, gives_pin ? 4 : 0);
    check_report(env, status);
    REQUIRE(status == CMSENV_OK || token_open_sessions() == 0);
    cmsenv_buffer out = {0};
    if (status == CMSENV_OK && (call == cmsenv_use_pkcs11_key || call == cmsenv_use_pkcs11_kek))
        check_report(env, cmsenv_open_buffer(env, &out, message.data, message.size));
    else if (status == CMSENV_OK)
        check_report(env, cmsenv_seal_buffer(env, &out, "text", 4));
    cmsenv_buffer_free(&out);
    cmsenv_free(env);
    REQUIRE(token_open_sessions() == 0);
    buffer_free(&uri);
}
