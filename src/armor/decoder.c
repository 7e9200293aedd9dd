#include "armor/decoder.h"

#include "armor/base64.h"

/* Handles the next character, whatever it is. */
static DecoderStop step(Decoder *decoder, Output *out, Span *text) {
    uint8_t character = text->data[0], value = base64_value(character);
    if (value != NOT_BASE64) {
        decoder->bits = decoder->bits << 6 | value;
        decoder->bit_count += 6;
        if (decoder->bit_count >= 8) {
            decoder->bit_count -= 8;
            out->data[out->size++] = (uint8_t)(decoder->bits >> decoder->bit_count);
        }
    } else if (character == '=') {
        decoder->bit_count = 0;
    } else if (character == '-') {
        return STOP_DASH;
    } else if (character != ' ' && (character < '\t' || character > '\r')) {
        return STOP_BAD_CHARACTER;
    }
    span_take(text, 1);
    return character == '\n' ? STOP_LINE_END : STOP_NONE;
}

DecoderStop decoder_run(Decoder *decoder, Output *out, Span *text, uint64_t enough) {
    size_t room = out->size;
    for (out->size = 0; text->size && out->size < room;) {
        if (!decoder->bit_count)
            out->size += base64_decode_groups(out->data + out->size, room - out->size, text);
        DecoderStop stop = text->size && out->size < room ? step(decoder, out, text) : STOP_NONE;
        if (stop && (stop != STOP_LINE_END || out->size >= enough))
            return stop;
    }
    return STOP_NONE;
}
