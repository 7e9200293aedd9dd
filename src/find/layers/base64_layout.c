/* Remembers how base64 was laid out in lines, and writes other bytes in the same way. */
#include "find/layers/layers.h"

void layout_end_line(Layout *layout, const Decoder *decoder) {
    layout->last_width = decoder->characters - layout->line_start;
    layout->line_start = decoder->characters;
    if (layout->count < COUNT_OF(layout->widths))
        layout->widths[layout->count] = layout->last_width;
    layout->count++;
}

void layout_add_separator(Layout *layout, Span bytes) {
    if (layout->count != 1)
        return;
    if (layout->separator_size + bytes.size <= sizeof layout->separator)
        span_copy(layout->separator + layout->separator_size, bytes);
    layout->separator_size += bytes.size;
}

bool layout_line_was_full(const Layout *layout) {
    enum { WIDEST_USUAL = 100 };
    return layout->last_width <= WIDEST_USUAL &&
           layout->last_width >= layout->widths[layout->count > 2];
}

typedef struct {
    const Layout *layout;
    bool is_url;
    Sink out;
    uint64_t left, width; /* characters that fit on this line, and on each later one */
    uint8_t held[48];
    size_t held_size;
    Buffer text;
} Writing;

static void add_held(Writing *writing, bool is_padded) {
    uint8_t characters[sizeof writing->held / 3 * 4];
    Span rest =
        span_of(characters, base64_encode(characters, span_of(writing->held, writing->held_size)));
    writing->held_size = 0;
    while (!is_padded && rest.size && rest.data[rest.size - 1] == '=')
        rest.size--;
    for (size_t i = 0; writing->is_url && i < rest.size; i++)
        if (characters[i] == '+' || characters[i] == '/')
            characters[i] = characters[i] == '+' ? '-' : '_';
    while (rest.size) {
        if (writing->left == 0) {
            buffer_add(&writing->text,
                       span_of(writing->layout->separator, writing->layout->separator_size));
            writing->left = writing->width;
        }
        Span piece = span_take(&rest, writing->left);
        writing->left -= piece.size;
        buffer_add(&writing->text, piece);
    }
}

static bool encode(void *context, Span bytes, Error *error) {
    Writing *writing = context;
    while (bytes.size) {
        Span piece = span_take(&bytes, sizeof writing->held - writing->held_size);
        span_copy(writing->held + writing->held_size, piece);
        writing->held_size += piece.size;
        if (writing->held_size == sizeof writing->held)
            add_held(writing, true);
        if (writing->text.size >= STREAM_CHUNK && !sink_flush(writing->out, &writing->text, error))
            return false;
    }
    return true;
}

bool layout_write(const Layout *layout, const Decoder *decoder, Spool *bytes, Sink out,
                  Error *error) {
    uint64_t first = layout->widths[0],
             second = layout->count > 1 ? layout->widths[1] : decoder->characters - first;
    Writing writing = {.layout = layout,
                       .is_url = decoder->is_url,
                       .out = out,
                       .left = layout->count ? first : UINT64_MAX,
                       .width = layout->count > 1 || second > first ? second : first};
    bool is_padded = decoder->is_padded || decoder->characters % 4 == 0;
    bool ok = spool_replay(bytes, (Sink){encode, &writing}, error);
    add_held(&writing, is_padded);
    ok = ok && sink_flush(out, &writing.text, error);
    buffer_free(&writing.text);
    return ok;
}
