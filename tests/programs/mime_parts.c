/* Prints what the MIME layers hand on for the mail on standard input: a line for each part that is
 * no multipart, with its path and its decoded bytes in hex. The linker puts a listener in place of
 * the choice of a layer. */
#include "find/reading.h"

#include <stdio.h>

/* A body in base64 is the search's to decode, so it is printed as it is, and marked. */
static bool listen_begin(Part *part) {
    Buffer path = {0};
    add_part_path(&path, part);
    if (!part->kind.is_framing)
        printf("\n%s|%s|", buffer_text(&path), part->kind.is_base64 ? "base64" : "");
    buffer_free(&path);
    return true;
}

static bool listen_step(Part *part, Span *rest, bool at_end) {
    (void)at_end;
    for (; rest->size; span_take(rest, 1))
        if (!part->kind.is_framing)
            printf("%02x", rest->data[0]);
    return true;
}

static const Layer listener = {
    .name = "listener", .is_silent = true, .begin = listen_begin, .step = listen_step};

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
const Layer *__wrap_layer_for(const Part *part, Span start);
const Layer *__wrap_layer_for(const Part *part, Span start) {
    (void)start;
    return part->parent ? &listener : &mime_layer;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

int main(void) {
    Error error;
    Buffer notice = {0};
    Reading reading = {.purpose = FIND_SIGNATURES,
                       .limits = &DEFAULT_LIMITS,
                       .costs = &(Costs){0},
                       .error = &error,
                       .notice = &notice};
    reading_start(&reading, 0);
    bool ok = true;
    uint8_t piece[7];
    for (size_t size; ok && (size = fread(piece, 1, sizeof piece, stdin));)
        ok = reading_write(&reading, span_of(piece, size));
    ok = ok && reading_finish(&reading);
    reading_free(&reading);
    buffer_free(&notice);
    return !ok;
}
