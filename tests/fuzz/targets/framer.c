/* Framing. A message and its regular form must have the same content. */
#include "ber/framer.h"
#include "ber/value.h"
#include "target.h"

/* Returns the size of the message, or 0 if it is refused. */
static size_t frame(Buffer *content, Source source) {
    Limits limits = {.depth = 24, .metadata = 1 << 16, .recipients = 8};
    Error error;
    Framer framer;
    framer_start(&framer, &source, &limits, &error);
    bool ok = framer_lead(&framer) &&
              (framer.shape == SHAPE_OTHER ||
               (framer_head(&framer) && framer_content(&framer, sink_of_buffer(content)) &&
                framer_tail(&framer)));
    REQUIRE(ok || (error.status != CMSENV_OK && error.offset != CMSENV_UNKNOWN));
    framer_free(&framer);
    source_free(&source);
    return ok ? framer.scanner.offset : 0;
}

void fuzz(Span input) {
    Buffer content = {0}, split_content = {0}, regular = {0}, again = {0}, regular_content = {0};
    Pieces pieces = pieces_of(input);
    cmsenv_reader reader = reader_of_pieces(&pieces);
    size_t size = frame(&content, source_of_span(input));
    REQUIRE(size == frame(&split_content, source_of_reader(&reader)));
    if (size) {
        REQUIRE(span_equal(buffer_span(&content), buffer_span(&split_content)));
        Value value;
        REQUIRE(value_take(&value, &input) && value.whole.size == size);
        value_add_regular(&regular, value.whole);
        value_add_regular(&again, buffer_span(&regular));
        REQUIRE(span_equal(buffer_span(&regular), buffer_span(&again)));
        REQUIRE(frame(&regular_content, source_of_span(buffer_span(&regular))) == regular.size);
        REQUIRE(span_equal(buffer_span(&content), buffer_span(&regular_content)));
    }
    Buffer *const buffers[] = {&content, &split_content, &regular, &again, &regular_content};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
}
