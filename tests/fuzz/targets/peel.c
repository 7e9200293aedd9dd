/* Peeling. The input is the plaintext. What has no layer comes out as it is, and a split changes
 * nothing. It is then given a content type, and is also peeled with no envelope around it. */
#include "find/layers/layers.h"
#include "target.h"

/* The envelope's first OID of type data is that of its content, and the other types follow it. */
static void state_type(cmsenv_buffer message, size_t choice) {
    static const uint8_t last_arcs[] = {2, 3, 5};
    Span data = algorithm_id(OID_DATA).oid;
    message.data[text_find(span_of_result(message), data) + data.size - 1] =
        last_arcs[choice % COUNT_OF(last_arcs)];
}

void fuzz(Span input) {
    cmsenv *env = new_frugal_handle("peel=yes max-inflation=256K");
    cmsenv_buffer message, content;
    REQUIRE(use_test_secrets(env, false) &&
            !cmsenv_add_kek(env, "a KEK of 16 byte", 16, "new", 3) &&
            !cmsenv_use_kek(env, "a KEK of 16 byte", 16, "new", 3));
    REQUIRE(input.size % 2 || !cmsenv_set(env, "cipher", "aes-128-cbc"));
    REQUIRE(!cmsenv_seal_buffer(env, &message, input.data, input.size));
    cmsenv_status status =
        run_both_ways(env, &content, span_of_result(message), cmsenv_open_buffer, open_verified);
    if (input.size < PLAINTEXT_START_SIZE && !can_be_peeled(input))
        REQUIRE(!status && span_equal(span_of_result(content), input));
    cmsenv_buffer_free(&content);
    state_type(message, input.size);
    (void)run_both_ways(env, &content, span_of_result(message), cmsenv_open_buffer, open_verified);
    cmsenv_buffer_free(&content);
    REQUIRE(!cmsenv_set(env, "require-envelope", "no"));
    (void)run_both_ways(env, &content, input, cmsenv_open_buffer, open_verified);
    cmsenv_buffer_free(&message);
    cmsenv_buffer_free(&content);
    cmsenv_free(env);
}
