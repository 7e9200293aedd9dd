/* Prints what the MIME layers hand on for the mail on standard input: a line for each part that is
 * no multipart, with its path and its decoded bytes in hex. The list has a listener in place of the
 * search. */
#include "find/layers/layers.h"
#include "find/operations.h"

#include <stdio.h>

/* A body in base64 is the search's to decode, so it is printed as it is, and marked. */
static bool listen_begin(Part *part) {
    Buffer path = {0};
    add_part_path(&path, part, NULL);
    if (!part->kind.is_fragment)
        printf("\n%s|%s|", buffer_text(&path), part->kind.is_base64 ? "base64" : "");
    buffer_free(&path);
    return true;
}

static bool listen_step(Part *part, Span *rest, bool at_end) {
    (void)at_end;
    for (; rest->size; span_take(rest, 1))
        if (!part->kind.is_fragment)
            printf("%02x", rest->data[0]);
    return true;
}

static bool bid_for_body(const PartKind *kind, Span start) {
    (void)start;
    return !kind->is_input;
}

static const Layer listener = {.name = "listener",
                               .is_silent = true,
                               .form = FORM_SEARCHED,
                               .bid = bid_for_body,
                               .begin = listen_begin,
                               .step = listen_step};

int main(void) {
    static const Layer *const layers[] = {&listener, &mime_layer, &multipart_layer,
                                          &quoted_printable_layer, NULL};
    static const EnvelopeVisitor nobody = {0};
    Error error;
    Buffer notice = {0};
    Reading reading = {
        {layers, LAYERS_ALL}, &DEFAULT_LIMITS, &(Costs){0}, &error, &notice, &nobody};
    reading_start(&reading, (PartKind){.declared = DECLARED_MAIL, .is_input = true}, 0, (Sink){0});
    bool ok = true;
    uint8_t piece[7];
    for (size_t size; ok && (size = fread(piece, 1, sizeof piece, stdin));)
        ok = reading_write(&reading, span_of(piece, size));
    ok = ok && reading_finish(&reading);
    reading_free(&reading);
    buffer_free(&notice);
    return !ok;
}
