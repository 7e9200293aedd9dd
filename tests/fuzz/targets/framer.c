/* Framing. A message and its regular form must have the same content. */
#include "core/envelope/framer.h"
#include "target.h"

static bool on_head(void *unused) {
    (void)unused;
    return true;
}

static void on_content_end(void *unused) {
    (void)unused;
}

/* Returns the size of the message, or 0 if it is refused. */
static size_t frame(Buffer *content, Pieces pieces) {
    Limits limits = {.depth = 24, .metadata = 1 << 16, .recipients = 8};
    Error error;
    Framer framer = {on_head, on_content_end};
    bool ok = framer_start(&framer, &limits, &error);
    framer.scanner.content = sink_of_buffer(content);
    while (ok && pieces.rest.size) {
        Span piece = next_piece(&pieces, SIZE_MAX);
        ok = scanner_write(&framer.scanner, &piece);
    }
    ok = ok && scanner_finish(&framer.scanner);
    REQUIRE(ok || (error.status != CMSENV_OK && error.offset != CMSENV_UNKNOWN));
    framer_free(&framer);
    return ok ? (size_t)framer.scanner.offset : 0;
}

void fuzz(Span input) {
    Buffer content = {0}, split_content = {0}, regular = {0}, regular_content = {0};
    size_t size = frame(&content, (Pieces){input, SIZE_MAX});
    REQUIRE(size == frame(&split_content, pieces_of(input)));
    REQUIRE(span_equal(buffer_span(&content), buffer_span(&split_content)));
    if (size) {
        Value value;
        REQUIRE(value_take(&value, &input) && value.whole.size == size);
        value_add_regular(&regular, value.whole);
        REQUIRE(values_are_regular(buffer_span(&regular)));
        REQUIRE(values_are_regular(value.whole) == span_equal(buffer_span(&regular), value.whole));
        REQUIRE(frame(&regular_content, (Pieces){buffer_span(&regular), SIZE_MAX}) == regular.size);
        REQUIRE(span_equal(buffer_span(&content), buffer_span(&regular_content)));
    }
    Buffer *const buffers[] = {&content, &split_content, &regular, &regular_content};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
}
