/* Writes a message as DER, PEM or S/MIME. */
#include "core/armor/armor.h"

enum { LINE_CHARACTERS = LINE_BYTES / 3 * 4 };

bool encoder_begin(Encoder *encoder, bool authenticated, Error *error) {
    if (BY_SIZE(false, true))
        return encoder->format <= FORMAT_DER || fail_left_out(error);
    if (encoder->format == FORMAT_PEM)
        buffer_print(&encoder->text, "-----BEGIN %s-----\n", encoder->label);
    buffer_add(&encoder->text, encoder->headers);
    if (encoder->format == FORMAT_SMIME)
        buffer_print(&encoder->text,
                     "MIME-Version: 1.0\n"
                     "Content-Type: application/pkcs7-mime; smime-type=%s; name=\"smime.p7m\"\n"
                     "Content-Transfer-Encoding: base64\n"
                     "Content-Disposition: attachment; filename=\"smime.p7m\"\n\n",
                     smime_type(authenticated));
    return buffer_check(&encoder->text, error);
}

static void add_line(Encoder *encoder, Span bytes) {
    size_t size = (bytes.size + 2) / 3 * 4;
    uint8_t *line = buffer_extend(&encoder->text, size + 1);
    if (!line)
        return;
    base64_encode(line, bytes);
    line[size] = '\n';
}

static bool encode(void *context, Span bytes, Error *error) {
    Encoder *encoder = context;
    while (bytes.size) {
        Span piece = span_take(&bytes, LINE_BYTES - encoder->line_size);
        if (piece.size < LINE_BYTES) {
            span_copy(encoder->line + encoder->line_size, piece);
            piece = span_of(encoder->line, encoder->line_size + piece.size);
            encoder->line_size = piece.size % LINE_BYTES;
        }
        if (piece.size == LINE_BYTES)
            add_line(encoder, piece);
        if (encoder->text.size > STREAM_CHUNK - 2 * LINE_CHARACTERS &&
            !sink_flush(encoder->out, &encoder->text, error))
            return false;
    }
    return buffer_check(&encoder->text, error);
}

Sink encoder_sink(Encoder *encoder) {
    return BY_SIZE(encoder->format <= FORMAT_DER, true) ? encoder->out : (Sink){encode, encoder};
}

bool encoder_end(Encoder *encoder, Error *error) {
    if (BY_SIZE(encoder->line_size, false))
        add_line(encoder, span_of(encoder->line, encoder->line_size));
    if (encoder->format == FORMAT_PEM)
        buffer_print(&encoder->text, "-----END %s-----\n", encoder->label);
    return sink_flush(encoder->out, &encoder->text, error);
}

void encoder_free(Encoder *encoder) {
    buffer_free(&encoder->text);
}
