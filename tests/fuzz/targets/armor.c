/* Finding and decoding a message in text; and decoding what the encoder wrote. */
#include "armor/encoder.h"
#include "envelope/input.h"
#include "target.h"

typedef struct {
    Buffer message, around;
    Job job;
    bool ok, is_binary;
} Result;

static void read_armored(Result *result, Pieces pieces) {
    Input input = {0};
    result->job.settings = DEFAULT_SETTINGS;
    result->job.settings.limits.metadata = 3000;
    result->ok = input_start(&input, &result->job, NULL);
    input.file.armor.around = sink_of_buffer(&result->around);
    input.message.content = sink_of_buffer(&result->message);
    while (result->ok && pieces.rest.size)
        result->ok = input_write(&input, next_piece(&pieces, SIZE_MAX), NULL);
    result->ok = result->ok && input_finish(&input);
    buffer_add(&result->message, buffer_span(&input.message.framer.head));
    result->is_binary = !input.file.armor.kind && !input.held_by && !input.file.armor.utf16.form;
    input_free(&input);
}

static void free_result(Result *result) {
    buffer_free(&result->message);
    buffer_free(&result->around);
    buffer_free(&result->job.outcome.notice);
}

static void check_encoder(Span binary, const Result *expected) {
    Buffer text = {0};
    Result result = {0};
    Error error;
    Encoder encoder = {sink_of_buffer(&text), FORMAT_PEM};
    REQUIRE(encoder_begin(&encoder, false, &error));
    for (size_t size = 1; binary.size; size += 13)
        REQUIRE(sink_write(encoder_sink(&encoder), span_take(&binary, size), &error));
    REQUIRE(encoder_end(&encoder, &error));
    read_armored(&result, (Pieces){buffer_span(&text), SIZE_MAX});
    REQUIRE(result.ok && span_equal(buffer_span(&result.message), buffer_span(&expected->message)));
    encoder_free(&encoder);
    buffer_free(&text);
    free_result(&result);
}

void fuzz(Span input) {
    Result whole = {0}, split = {0};
    read_armored(&whole, (Pieces){input, SIZE_MAX});
    read_armored(&split, pieces_of(input));
    REQUIRE(whole.ok == split.ok);
    REQUIRE(strcmp(whole.job.outcome.error.text, split.job.outcome.error.text) == 0);
    REQUIRE(span_equal(buffer_span(&whole.message), buffer_span(&split.message)));
    REQUIRE(!whole.ok || span_equal(buffer_span(&whole.around), buffer_span(&split.around)));
    if (whole.ok && input.data[0] == TAG_SEQUENCE && whole.is_binary)
        check_encoder(input, &whole);
    free_result(&whole);
    free_result(&split);
}
