/* Decodes the base64, base64url or hex in a text, across escapes. */
#include "core/armor/armor.h"

static unsigned base64_value_in_alphabet(Decoder *decoder, uint8_t character) {
    if (character == '+' || character == '/')
        decoder->may_be_url = false;
    if (!decoder->may_be_url || (character != '-' && character != '_'))
        return base64_value(character);
    decoder->is_url = true;
    return base64_value(character == '-' ? '+' : '/');
}

static bool is_space(uint8_t character, bool is_hex) {
    return is_white_space(character) || (is_hex && character == ':');
}

/* Handles the next character, whatever it is. */
static DecoderStop decode_character(Decoder *decoder, Output *out, Span *text) {
    uint8_t character = text->data[0];
    size_t size = starts_escape(character) ? read_character(&character, *text) : 1;
    if (is_space(character, decoder->is_hex))
        return STOP_SPACE;
    unsigned width = decoder->is_hex ? 4 : 6;
    unsigned value =
        decoder->is_hex ? hex_value(character) : base64_value_in_alphabet(decoder, character);
    if (value >> width == 0) {
        decoder->bits = decoder->bits << width | value;
        decoder->bit_count += width;
        if (decoder->bit_count >= 8) {
            decoder->bit_count -= 8;
            out->data[out->size++] = (uint8_t)(decoder->bits >> decoder->bit_count);
        }
    } else if (character == '=' && !decoder->is_hex && decoder->characters % 4 >= 2) {
        decoder->bit_count = 0;
    } else {
        return STOP_BAD_CHARACTER;
    }
    decoder->is_padded = character == '=';
    decoder->characters++;
    decoder->saw_percent |= text->data[0] == '%';
    span_take(text, size);
    return STOP_NONE;
}

static void decode_groups(Decoder *decoder, Output *out, size_t room, Span *text) {
    const uint8_t *start = text->data;
    out->size += base64_decode_groups(out->data + out->size, room - out->size, text);
    size_t taken = (size_t)(text->data - start);
    decoder->characters += taken;
    decoder->is_padded &= taken == 0;
    if (decoder->may_be_url && (memchr(start, '+', taken) || memchr(start, '/', taken)))
        decoder->may_be_url = false;
}

DecoderStop decoder_run(Decoder *decoder, Output *out, Span *text, bool at_end) {
    size_t room = out->size;
    DecoderStop stop = STOP_NONE;
    for (out->size = 0; !stop;) {
        if (!decoder->bit_count && !decoder->is_hex && text->size)
            decode_groups(decoder, out, room, text);
        if (text->size == 0 || out->size == room ||
            (text->size < ESCAPE_MAX && !at_end && starts_escape(text->data[0])))
            break;
        stop = decode_character(decoder, out, text);
    }
    return stop;
}

size_t gap_character_size(Span text, bool is_hex, bool *is_line_start) {
    uint8_t character = text.data[0];
    size_t size = starts_escape(character) ? read_character(&character, text) : 1;
    if (is_space(character, is_hex) || (character == '>' && *is_line_start)) {
        *is_line_start |= is_line_end(character);
        return size;
    }
    *is_line_start = false;
    return 0;
}
