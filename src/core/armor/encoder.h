/* Writes a message as DER, PEM or S/MIME. */
#pragma once

#include "base/sink.h"

typedef enum { FORMAT_DER, FORMAT_PEM, FORMAT_SMIME } Format;

enum { LINE_BYTES = 48 }; /* 64 characters, as RFC 7468 has it */

typedef struct {
    Sink out;
    Format format;
    Span headers;      /* of a mail, before those that describe the envelope */
    const char *label; /* of PEM */
    uint8_t line[LINE_BYTES];
    size_t line_size;
    Buffer text;
} Encoder;

static inline const char *smime_type(bool authenticated) {
    return authenticated ? "authEnveloped-data" : "enveloped-data";
}

/* Writes what comes before the message. DER has nothing. */
MUST_USE bool encoder_begin(Encoder *encoder, bool authenticated, Error *error);
Sink encoder_sink(Encoder *encoder);
MUST_USE bool encoder_end(Encoder *encoder, Error *error);
void encoder_free(Encoder *encoder);
