/* Pushing. Any split gives the output, status and error of one piece, under either syntax; and a
 * stream that is freed early has released nothing that a tag protects. */
#include "target.h"

typedef struct {
    Buffer out, error;
    cmsenv_status status;
} Result;

static Result push(cmsenv *env, Pieces pieces, cmsenv_release release, bool finishes) {
    Result result = {0};
    cmsenv_writer writer = writer_of_buffer(&result.out);
    cmsenv_stream *stream;
    REQUIRE(!cmsenv_open_begin(env, &stream, &writer, release));
    while (pieces.rest.size) {
        Span piece = next_piece(&pieces, SIZE_MAX);
        cmsenv_status status = cmsenv_stream_write(stream, piece.data, piece.size);
        REQUIRE(!result.status || status == result.status);
        result.status = status;
    }
    if (finishes)
        result.status = cmsenv_stream_finish(stream);
    buffer_add_text(&result.error, cmsenv_error(env));
    cmsenv_stream_free(stream);
    return result;
}

static bool is_authenticated(cmsenv *env, Span input) {
    cmsenv_message *message;
    bool is = !cmsenv_parse_buffer(env, &message, input.data, input.size) &&
              strcmp(cmsenv_message_value(message, CMSENV_ENVELOPE, 1, "container"),
                     "AuthEnvelopedData") == 0;
    cmsenv_message_free(message);
    return is;
}

void fuzz(Span input) {
    cmsenv *env = new_frugal_handle(input.size % 2 ? "syntax=1997 engine=mbedtls" : "");
    cmsenv_release release = input.size % 3 ? CMSENV_RELEASE_VERIFIED : CMSENV_RELEASE_EARLY;
    REQUIRE(use_test_secrets(env, false));
    Result results[] = {push(env, (Pieces){input, SIZE_MAX}, release, true),
                        push(env, pieces_of(input), release, true),
                        push(env, pieces_of(input), CMSENV_RELEASE_VERIFIED, false)};
    REQUIRE(results[0].status == results[1].status);
    REQUIRE(span_equal(buffer_span(&results[0].out), buffer_span(&results[1].out)));
    REQUIRE(span_equal(buffer_span(&results[0].error), buffer_span(&results[1].error)));
    REQUIRE(results[2].out.size == 0 || !is_authenticated(env, input));
    for (size_t i = 0; i < COUNT_OF(results); i++) {
        buffer_free(&results[i].out);
        buffer_free(&results[i].error);
    }
    cmsenv_free(env);
}
