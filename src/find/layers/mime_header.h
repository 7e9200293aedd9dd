/* Reads the header of a mail, a MIME part or an HTTP message as it is pushed (RFC 5322, RFC 2045),
 * and keeps what says how to read the body. Lines may end with CRLF, LF or CR. */
#pragma once

#include "core/armor/armor.h"

/* RFC 2046 allows a boundary of 70 characters, and some writers use more. */
enum { LONGEST_BOUNDARY = 200, LONGEST_KEPT_FIELD = 2048 };

typedef enum {
    MEDIA_UNSTATED,
    MEDIA_OTHER,
    MEDIA_MAIL, /* message/rfc822 */
    MEDIA_MULTIPART,
    MEDIA_MULTIPART_SIGNED,
    MEDIA_ENVELOPE,  /* application/pkcs7-mime that is not said to be one of the next two */
    MEDIA_WRAPPER,   /* signed or compressed data */
    MEDIA_SIGNATURE, /* a detached one, or certificates alone */
} Media;

typedef enum {
    TRANSFER_AS_IT_IS,
    TRANSFER_BASE64,
    TRANSFER_QUOTED_PRINTABLE,
    TRANSFER_UNKNOWN
} TransferEncoding;
typedef enum { CODING_NONE, CODING_DEFLATE, CODING_BROTLI, CODING_OTHER } ContentCoding;

/* Zeroed, it is at the start of a header. Of a field that is there twice, the first counts. */
typedef struct {
    Media media;
    uint8_t boundary[LONGEST_BOUNDARY];
    size_t boundary_size;
    bool is_named_p7m;
    bool is_named_for_file; /* as in "report.pdf.p7m" */
    bool is_signature;      /* by its type or its name */
    bool is_forwarded;      /* or attached, if it is a mail */
    bool protects_header;   /* by the parameter hp (RFC 9788) */
    bool has_digest, has_dkim;
    bool has_size;   /* in its Content-Disposition */
    bool is_of_mail; /* it has a field that is about a mail, and not about its content */
    TransferEncoding encoding;
    ContentCoding coding;
    bool has_encoding, is_binary, is_chunked, has_length;
    uint64_t length;

    uint64_t size;
    bool has_fields, has_ended, has_blank_line;
    bool is_malformed;      /* it ended at a line that is no field, and not at a blank one */
    bool describes_content; /* the field that is being read does */
    bool is_in_line;
    uint8_t field[LONGEST_KEPT_FIELD]; /* the start of that field, unfolded */
    size_t field_size;
} MimeHeader;

/* Moves a line of the header, or a piece of one, off the front of rest and returns it. The last is
 * the blank line. It needs to see as far ahead as a Lookahead does. */
Span mime_header_take(MimeHeader *header, Span *rest, bool at_end);

/* Returns the name of the field that a line starts, which is empty if it starts none. */
Span field_name_of(Span line);

/* Whether a field of this name belongs to one body, and not to the mail as a whole. */
bool describes_content(Span name);

static inline bool is_about_mail(Span name) {
    return name.size && !describes_content(name) && !text_is(name, "MIME-Version");
}

/* The list ends with NULL. A name in it that ends with a dash stands for all that start so. */
bool name_is_among(Span name, const char *const *names);

/* Whether some text starts with a header that has a field with one of these names. */
bool header_has_field(Span text, const char *const *names);

/* The same, for the fields that mails and their parts usually have. */
bool starts_with_mail_header(Span text);

/* ---- mime_parameters.c ---- */

enum { MOST_PARAMETERS = 64 };

typedef struct {
    struct {
        Span name, value;
    } each[MOST_PARAMETERS];
    size_t count;
} MimeParameters;

/* Moves a word off the front of rest, with the white space and comments around it. */
Span take_token(Span *rest);

/* rest is what follows the field's first token. Values are unquoted in place. */
void parameters_read(MimeParameters *parameters, Span rest);

/* Returns the first value of a name, joined from its pieces and decoded, in the part of room that
 * it used. It is empty if there is none. */
Span parameter_value(Output room, const MimeParameters *parameters, const char *name);

/* The same for the name of a file, which many writers also encode as RFC 2047 does a subject. */
Span parameter_file_name(Output room, const MimeParameters *parameters, const char *name);
