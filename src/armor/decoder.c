#include "armor/decoder.h"

#include "armor/base64.h"

typedef enum { GO_ON, PAUSE, BAD_CHARACTER } Step;

/* Handles the next character, whatever it is. */
static Step step(Decoder *decoder, uint8_t *out, size_t *size) {
    uint8_t character = decoder->text->window.data[0], value = base64_value(character);
    if (value != NOT_BASE64) {
        decoder->bits = decoder->bits << 6 | value;
        decoder->bit_count += 6;
        if (decoder->bit_count >= 8) {
            decoder->bit_count -= 8;
            out[(*size)++] = (uint8_t)(decoder->bits >> decoder->bit_count);
        }
    } else if (character == '=') {
        decoder->bit_count = 0;
    } else if (character == '-') {
        return PAUSE;
    } else if (character != ' ' && (character < '\t' || character > '\r')) {
        return BAD_CHARACTER;
    }
    source_take(decoder->text, 1);
    decoder->at_line_start = character == '\n';
    /* Without dashes to end it, the next line may be prose. */
    bool enough = decoder->last_line || (*size && *size >= decoder->bytes.needed);
    return decoder->at_line_start && !decoder->is_pem && enough ? PAUSE : GO_ON;
}

static bool fill(void *context, uint8_t *out, size_t capacity, size_t *size, Error *error) {
    Decoder *decoder = context;
    Source *text = decoder->text;
    Step next = decoder->last_line && decoder->at_line_start ? PAUSE : GO_ON;
    *size = 0;
    while (next == GO_ON && *size < capacity && (text->window.size || *size == 0)) {
        if (!source_peek(text, 1, error))
            return false;
        size_t fast = decoder->bit_count
                          ? 0
                          : base64_decode_groups(out + *size, capacity - *size, &text->window);
        *size += fast;
        if (fast)
            decoder->at_line_start = false;
        if (text->window.size && *size < capacity)
            next = step(decoder, out, size);
        else if (!fast)
            next = PAUSE;
    }
    decoder->decoded += *size;
    if (next != BAD_CHARACTER || *size)
        return true;
    error_set(error, CMSENV_MALFORMED, "the character 0x%02x is not base64", text->window.data[0]);
    return error_locate(error, "the base64 text", decoder->decoded);
}

void decoder_start(Decoder *decoder, Source *text, bool is_pem) {
    *decoder = (Decoder){.text = text, .bytes = source_of_fill(fill, decoder), .is_pem = is_pem};
}

void decoder_end_with_line(Decoder *decoder) {
    decoder->last_line = !decoder->is_pem;
}
