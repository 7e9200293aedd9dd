#include "armor/decoder.h"

#include "armor/base64.h"
#include "armor/escape.h"

/* Handles the next character, whatever it is. */
static DecoderStop step(Decoder *decoder, Output *out, Span *text, uint64_t enough) {
    uint8_t character = text->data[0];
    bool is_escape = starts_escape(character);
    size_t size = is_escape ? read_character(&character, *text) : 1;
    unsigned width = decoder->is_hex ? 4 : 6;
    unsigned value = decoder->is_hex ? hex_value(character) : base64_value(character);
    if (value >> width == 0) {
        decoder->bits = decoder->bits << width | value;
        decoder->bit_count += width;
        if (decoder->bit_count >= 8) {
            decoder->bit_count -= 8;
            out->data[out->size++] = (uint8_t)(decoder->bits >> decoder->bit_count);
        }
    } else if (character == '=' && !decoder->is_hex) {
        decoder->bit_count = 0;
    } else if (!is_white_space(character) && !(decoder->is_hex && character == ':')) {
        return character == '-' ? STOP_DASH : STOP_BAD_CHARACTER;
    } else if (out->size >= enough) {
        return STOP_SPACE;
    }
    decoder->saw_escape |= is_escape;
    decoder->saw_percent |= text->data[0] == '%';
    span_take(text, size);
    return STOP_NONE;
}

DecoderStop decoder_run(Decoder *decoder, Output *out, Span *text, uint64_t enough, bool at_end) {
    size_t room = out->size;
    DecoderStop stop = STOP_NONE;
    for (out->size = 0; !stop;) {
        if (!decoder->bit_count && !decoder->is_hex && text->size)
            out->size += base64_decode_groups(out->data + out->size, room - out->size, text);
        if (text->size == 0 || out->size == room ||
            (text->size < ESCAPE_MAX && !at_end && starts_escape(text->data[0])))
            break;
        stop = step(decoder, out, text, enough);
    }
    return stop;
}
