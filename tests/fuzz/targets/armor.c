/* Finding and decoding a message in text; and decoding what the encoder wrote. */
#include "armor/encoder.h"
#include "armor/reader.h"
#include "ber/scanner.h"
#include "target.h"

typedef struct {
    Buffer message, around;
    Error error;
    bool ok;
} Result;

static void read_armored(Result *result, Source source) {
    Armor armor = {.input = &source, .around = sink_of_buffer(&result->around), .text_limit = 3000};
    result->ok = armor_open(&armor, &result->error);
    Scanner scanner = {armor.message, &DEFAULT_LIMITS, &result->error, "value", &result->message};
    Header header;
    result->ok = result->ok && scan_peek(&scanner, &OUTERMOST_FRAME, &header) &&
                 scan_value(&scanner, &OUTERMOST_FRAME, &header) &&
                 armor_close(&armor, scanner.offset, &result->error);
    armor_free(&armor);
    source_free(&source);
}

static void check_encoder(Span message) {
    Buffer text = {0};
    Result result = {0};
    Encoder encoder = {
        .out = sink_of_buffer(&text), .format = FORMAT_PEM, .crlf = message.size % 2};
    Span rest = message;
    REQUIRE(encoder_begin(&encoder, false, &result.error));
    for (size_t size = 1; rest.size; size += 13)
        REQUIRE(sink_write(encoder_sink(&encoder), span_take(&rest, size), &result.error));
    REQUIRE(encoder_end(&encoder, &result.error));
    read_armored(&result, source_of_span(buffer_span(&text)));
    REQUIRE(result.ok && span_equal(buffer_span(&result.message), message));
    encoder_free(&encoder);
    buffer_free(&text);
    buffer_free(&result.message);
    buffer_free(&result.around);
}

void fuzz(Span input) {
    Result whole = {0}, split = {0};
    Pieces pieces = pieces_of(input);
    cmsenv_reader reader = reader_of_pieces(&pieces);
    read_armored(&whole, source_of_span(input));
    read_armored(&split, source_of_reader(&reader));
    REQUIRE(whole.ok == split.ok);
    if (whole.ok) {
        REQUIRE(span_equal(buffer_span(&whole.message), buffer_span(&split.message)));
        REQUIRE(span_equal(buffer_span(&whole.around), buffer_span(&split.around)));
        check_encoder(buffer_span(&whole.message));
    } else {
        REQUIRE(strcmp(whole.error.text, split.error.text) == 0);
    }
    Buffer *const buffers[] = {&whole.message, &whole.around, &split.message, &split.around};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
}
