#include "target.h"

#include "core/schema/schema.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    asn1_prepare();
    fuzz(span_of(data, size));
    return 0;
}

void fail_property(const char *condition, const char *file, int line) {
    (void)fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, condition);
    abort();
}

cmsenv *new_frugal_handle(const char *options) {
    cmsenv *env = cmsenv_new();
    REQUIRE(!set_options(env, "max-iterations=2500 max-scrypt-memory=256K max-recipients=8 "
                              "max-metadata=3K max-depth=24"));
    REQUIRE(!set_options(env, options));
    return env;
}

Pieces pieces_of(Span input) {
    uint32_t seed = 0;
    for (size_t i = 0; i < input.size; i++)
        seed = seed * 31 + input.data[i];
    return (Pieces){input, seed % 8 == 0, seed};
}

cmsenv_status run_both_ways(cmsenv *env, cmsenv_buffer *out, Span input, WholeCall *whole,
                            StreamCall *stream) {
    Buffer streamed = {0}, error = {0};
    Pieces pieces = pieces_of(input);
    cmsenv_reader reader = reader_of_pieces(&pieces);
    cmsenv_writer writer = writer_of_buffer(&streamed);
    cmsenv_status split_status = stream(env, &writer, &reader);
    buffer_add_text(&error, cmsenv_error(env));

    cmsenv_status status = whole(env, out, input.data, input.size);
    REQUIRE(status == split_status);
    REQUIRE(status != CMSENV_SYSTEM);
    REQUIRE(strcmp(cmsenv_error(env), buffer_text(&error)) == 0);
    REQUIRE((status == CMSENV_OK) == (error.size == 0));
    REQUIRE(is_safe_text(buffer_span(&error)));
    REQUIRE(!out->data || span_equal(span_of_result(*out), buffer_span(&streamed)));
    buffer_free(&streamed);
    buffer_free(&error);
    return status;
}

cmsenv_status open_verified(cmsenv *env, const cmsenv_writer *out, const cmsenv_reader *in) {
    return cmsenv_open(env, out, in, CMSENV_RELEASE_VERIFIED);
}

int fill_alike(void *unused, void *data, size_t size) {
    (void)unused;
    memset(data, 0x5a, size);
    return 0;
}

bool is_safe_error(const Error *error) {
    Buffer shown = {0};
    buffer_add_text(&shown, error->text);
    spell_options(&shown, 0, DEFAULT_SETTINGS.option_names);
    bool is_safe = is_safe_text(buffer_span(&shown));
    buffer_free(&shown);
    return is_safe;
}
