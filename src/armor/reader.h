/* A filter that finds messages in a file as people save it, and passes on their binary form. The
 * file may be a message itself, or text in UTF-8 or UTF-16, or any other data.
 *
 * It needs no parser for mail, YAML, XML or PDF. A message starts with an OID, which is as easy to
 * recognise in base64 or hex as in binary; and its own lengths say where it ends. */
#pragma once

#include "armor/decoder.h"
#include "armor/sniff.h"
#include "armor/utf16.h"
#include "base/buffer.h"
#include "base/limits.h"

/* From ARMOR_INLINE_BASE64 on, the message is embedded: only the search finds it. */
typedef enum {
    ARMOR_NONE,
    ARMOR_PEM,
    ARMOR_BASE64, /* that starts a line */
    ARMOR_BINARY_IN_MAIL,
    ARMOR_INLINE_BASE64,
    ARMOR_HEX,
    ARMOR_BINARY_IN_DATA
} ArmorKind;

/* What some bytes are the start of. The search takes the last two wherever they are, and the others
 * only where a message is due: in PEM, or at the start of the file or of a mail's body. */
typedef enum {
    CONTENT_OTHER,
    CONTENT_POSSIBLE, /* its first tags could be those of a bare envelope or recipient */
    CONTENT_COMPOUND_FILE,
    CONTENT_MESSAGE, /* EncryptedData, or an envelope whose first bytes are damaged */
    CONTENT_SIGNED,
    CONTENT_ENVELOPE
} ContentClass;

typedef struct {
    ContentClass class;
    const char *name; /* of their CMS content type, or NULL if they have none */
} ContentKind;

/* The next filter. It knows where a message ends, which base64 among prose does not show. */
typedef struct {
    ContentKind (*identify)(void *context, Span start);
    bool (*begin)(void *context, ContentClass class, ArmorKind kind, Span start, bool *is_wanted);
    bool (*write)(void *context, Span *rest); /* leaves in rest what follows the message */
    uint64_t (*needs)(void *context); /* at least this many more bytes; 0 once it is whole */
    bool (*finish)(void *context);
} MessageFilter;

typedef struct Armor Armor;
typedef bool ArmorState(Armor *armor, Span *rest, bool at_end);

enum { INDENTATION_MAX = 64 };

struct Armor {
    /* The caller sets these. */
    const MessageFilter *next;
    void *context;
    Error *error;
    const Limits *limits;
    bool is_inner;    /* its input came out of another message or file */
    ContentClass due; /* what its input is, if that is known */
    Sink around;      /* gets the text before and after the envelope, in UTF-8 */

    /* About the last message that was wanted. */
    ArmorKind kind;
    uint64_t found_at;
    Decoder decoder;
    bool crlf;
    char indentation[INDENTATION_MAX + 1];

    /* About the file. */
    bool is_data; /* and not text */
    bool is_signed_mail, has_envelope;

    Utf16Filter utf16;
    Lookahead lookahead;
    ArmorState *state;
    uint8_t *decoded;
    bool is_wrapper;           /* what is being read may hold an envelope, but is none */
    uint64_t position, offset; /* in the file, and in the message */
    uint64_t skipped;
    size_t indentation_size;
    bool seen_text, after_blank;
    bool keeps_start; /* it may be BER after all */
    Buffer start;
    const char *foreign;      /* the first other thing that was recognised */
    const char *foreign_type; /* or the first other CMS type */
};

/* The caller has zeroed the armor and set its first fields. It must not move afterwards. */
void armor_start(Armor *armor);
MUST_USE bool armor_write(Armor *armor, Span bytes);
MUST_USE bool armor_finish(Armor *armor);
void armor_free(Armor *armor);

/* Call it after the end, if no envelope was found. It fails, and says what the file is instead;
 * unless that is BER which the next filter accepts after all. */
MUST_USE bool armor_conclude(Armor *armor);
