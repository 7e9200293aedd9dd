/* The encodings that turn a message into text. */
#pragma once

#include "base/base.h"

/* ---- sniff.c ---- */

enum { SNIFF_SIZE = 16, SNIFF_START_SIZE = 40, SNIFF_LINE_SIZE = 192 };

#define UTF8_MARK SPAN_LITERAL("\xef\xbb\xbf")
#define PEM_BEGIN SPAN_LITERAL("-----BEGIN ")
#define PEM_END SPAN_LITERAL("-----END ")

typedef enum { NOT_UTF16, UTF16_LITTLE, UTF16_BIG } Utf16;

/* Sets mark_size to that of the byte-order mark, which may be missing. */
Utf16 sniff_utf16(Span start, size_t *mark_size);

/* Whether a byte can be in text of any ASCII-based encoding. */
static inline bool is_plain(uint8_t byte) {
    return byte >= ' ' || (byte >= '\t' && byte <= '\r');
}

/* Looks at the first SNIFF_SIZE bytes. */
bool sniff_text(Span start);

/* Whether the bytes can start a message or a RecipientInfo, and are not text. */
bool sniff_ber(Span start);

/* Decodes the start of the base64 or hex that text starts with. Returns the part of out that it
 * used. */
Span sniff_encoded(Output out, Span text, bool is_hex);

/* Names a file of another format, or returns NULL. */
const char *sniff_foreign(Span start);

/* Names what a PEM label stands for. Returns NULL for the labels of CMS. */
const char *sniff_pem_label(Span label);

/* Adds a whole file without its byte-order mark, and in UTF-8 if it is in UTF-16. */
void add_as_utf8(Buffer *out, Span file);

/* ---- escape.c ---- */

enum { ESCAPE_MAX = 8 };

static inline bool starts_escape(uint8_t character) {
    return character == '\\' || character == '&' || character == '%';
}

/* Editors, shells and fixed-size records leave these after a message. */
static inline bool is_filler(uint8_t byte) {
    return byte == 0 || byte == 0x1a || is_white_space(byte);
}

static inline bool is_all_filler(Span bytes) {
    size_t size = 0;
    while (size < bytes.size && is_filler(bytes.data[size]))
        size++;
    return size == bytes.size;
}

/* Stores the character that text starts with, or that an escape there stands for. Returns how many
 * bytes that takes. The text must not be empty, and must have ESCAPE_MAX bytes if there are any
 * more.
 */
size_t read_character(uint8_t *character, Span text);

/* ---- base64.c ---- */

enum { NOT_BASE64 = 0xff };

/* One more than each character's value, so that all others are 0. */
extern const uint8_t base64_table[256];

/* A character's value, or NOT_BASE64. */
static inline uint8_t base64_value(uint8_t character) {
    return (uint8_t)(base64_table[character] - 1);
}

/* Decodes whole groups of four off the front of text until something else comes or the room is
 * used. Returns the number of bytes stored. */
size_t base64_decode_groups(uint8_t *out, size_t room, Span *text);

/* Encodes with padding and no line ends. Returns the number of characters stored. */
size_t base64_encode(uint8_t *out, Span bytes);

/* ---- base64_vector.c ---- */

size_t vector_decode_groups(uint8_t *out, const uint8_t *text, size_t groups);
size_t vector_encode_groups(uint8_t *out, const uint8_t *bytes, size_t groups);

/* ---- decoder.c ---- */

/* Zeroed, it is at the start of base64 that is no base64url. */
typedef struct {
    bool is_hex;
    bool may_be_url; /* until a + or / shows the other alphabet */
    bool is_url;     /* a - or _ has come */
    bool saw_percent;
    bool is_padded;      /* the last character was = */
    uint64_t characters; /* so far, with the padding */
    uint32_t bits;
    unsigned bit_count;
} Decoder;

/* Any character that it stops at stays in the text. */
typedef enum {
    STOP_NONE, /* the text or the room ran out, or an escape is not all there */
    STOP_SPACE,
    STOP_BAD_CHARACTER
} DecoderStop;

/* Decodes a word off the front of text into out, and leaves in out what it stored. In hex, a colon
 * counts as a space. at_end says that no more text will come. */
DecoderStop decoder_run(Decoder *decoder, Output *out, Span *text, bool at_end);

/* Returns the size of the space, or quote mark at the start of a line, that text starts with. That
 * is never 0 after STOP_SPACE. Keeps track of whether the line has had anything else. */
size_t gap_character_size(Span text, bool is_hex, bool *is_line_start);

/* ---- encoder.c ---- */

typedef enum { FORMAT_BER, FORMAT_DER, FORMAT_PEM, FORMAT_SMIME } Format;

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

/* ---- mail_header.c ---- */

/* Adds the field that an option gives as "Name: value", folded and with a line end. */
MUST_USE bool mail_header_add(Buffer *out, const Option *option);
