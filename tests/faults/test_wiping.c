/* No block that is freed may hold a password, a KEK, a CEK or plaintext. */
#include "core/crypto/crypto.h"
#include "heap.h"
#include "helpers.h"

#include <stdlib.h>

#define CEK SPAN_LITERAL("a CEK that must not stay behind!")
#define CONTENT SPAN_LITERAL("content that must not stay behind")

static int fill_with_ones(void *unused, void *data, size_t size) {
    (void)unused;
    memset(data, 1, size);
    return 0;
}

static void watch(Span kek) {
    heap.secrets[0] = SPAN_LITERAL(TEST_PASSWORD);
    heap.secrets[1] = span_first(kek, 12);
    heap.secrets[2] = span_first(CEK, 12);
    heap.secrets[3] = span_first(CONTENT, 12);
}

/* Takes the handle, which has its recipient, through every operation that handles secrets. */
static void exercise(cmsenv *env, bool keys) {
    cmsenv_buffer message, out;
    cr_assert(use_test_secrets(env, keys) && !cmsenv_set_cek(env, CEK.data, CEK.size));
    cr_assert(!cmsenv_set_random(env, fill_with_ones, NULL));
    cr_assert(!cmsenv_seal_buffer(env, &message, CONTENT.data, CONTENT.size));
    cr_assert(!cmsenv_unwrap_buffer(env, &out, message.data, message.size));
    cmsenv_buffer_free(&out);
    cr_assert(!cmsenv_rewrap_buffer(env, &out, message.data, message.size));
    cmsenv_buffer_free(&out);
    cr_assert(!open_in_steps(env, NULL, span_of_result(message), 7));
    message.data[message.size - 1] ^= 1;
    cr_assert_eq(cmsenv_open_buffer(env, &out, message.data, message.size), CMSENV_DENIED);
    cmsenv_buffer_free(&message);
    cmsenv_free(env);
    cr_assert_eq(heap.leaks, 0);
}

Test(wiping, with_a_password) {
    static uint8_t kek[32]; /* The watch goes on after the test returns. */
    uint8_t salt[16];
    Error error;
    fill_with_ones(NULL, salt, sizeof salt);
    cr_assert(pbkdf2_derive((Output){kek, sizeof kek},
                            &(Pbkdf2){HASH_SHA256, span_of(salt, sizeof salt), 3},
                            SPAN_LITERAL(TEST_PASSWORD), &error));
    watch(span_of(kek, sizeof kek));
    exercise(with_password(handle("iterations=3")), false);
    exercise(with_password(handle("iterations=3 profile=compat")), false);
}

Test(wiping, with_a_kek) {
    cmsenv *env = handle("");
    watch(TEST_KEK);
    cr_assert(!cmsenv_add_kek(env, TEST_KEK.data, TEST_KEK.size, "id", 2));
    exercise(env, false);
}

Test(wiping, with_keys) {
    static const char *const options[] = {"rsa=oaep", "rsa=kem", "rsa=kemri", ""};
    watch(span_after(span_of_text(test_keys[0].pem), 700));
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        cmsenv *env = handle(options[i]);
        const char *pem = test_keys[i / 3].pem;
        cr_assert(!cmsenv_add_certificate(env, pem, strlen(pem)));
        exercise(env, true);
    }
}

Test(wiping, the_watch_sees_a_block_that_is_not_wiped) {
    watch(TEST_KEK);
    char *volatile block = malloc(100);
    span_copy(block, CEK);
    free(block);
    cr_assert_eq(heap.leaks, 1);
}
