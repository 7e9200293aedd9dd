/* A filter that finds the message in a file as people save it, and passes on its binary form. The
 * file may be binary, PEM, base64 or mail, in UTF-8 or UTF-16.
 *
 * Mail needs no MIME parser. A base64 body starts a line, and its first characters decode to the
 * envelope's OID; so every line is sniffed, whatever headers and boundaries say. */
#pragma once

#include "armor/decoder.h"
#include "armor/utf16.h"

typedef enum { ARMOR_NONE, ARMOR_PEM, ARMOR_BASE64, ARMOR_BINARY_IN_TEXT } ArmorKind;

/* What some bytes are the start of. */
typedef struct {
    bool is_envelope;
    const char *name; /* of their CMS content type, or NULL if they have none */
} ContentKind;

/* The next filter. It knows where the message ends, which base64 among prose does not show. */
typedef struct {
    ContentKind (*identify)(Span start);
    bool (*write)(void *context, Span *rest); /* leaves in rest what follows the message */
    uint64_t (*needs)(void *context); /* at least this many more bytes; 0 once it is whole */
    bool (*finish)(void *context);
} MessageFilter;

typedef struct Armor Armor;
typedef bool ArmorState(Armor *armor, Span *rest, bool at_end);

struct Armor {
    /* The caller sets these. */
    const MessageFilter *next;
    void *context;
    Error *error;
    Sink around;         /* gets the text before and after the message, in UTF-8 */
    uint64_t text_limit; /* on what comes before it */

    /* Results. */
    ArmorKind kind;
    bool crlf;
    bool has_second; /* another envelope follows */

    Utf16Filter utf16;
    Lookahead lookahead;
    ArmorState *state;
    Decoder decoder;
    uint8_t *decoded;
    uint64_t skipped, offset; /* in the text before the message, and in the message */
    bool seen_text, after_blank;
    const char *foreign;      /* the first other thing that was recognised */
    const char *foreign_type; /* or the first other CMS type */
};

/* The caller has zeroed the armor and set its first fields. It must not move afterwards. */
void armor_start(Armor *armor);
MUST_USE bool armor_write(Armor *armor, Span bytes);
MUST_USE bool armor_finish(Armor *armor);
void armor_free(Armor *armor);
