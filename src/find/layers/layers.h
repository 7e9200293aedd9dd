/* The layers, and the parts that several of them use. */
#pragma once

#include "core/envelope/envelope.h"
#include "find/layer.h"
#include "find/layers/mime_header.h"

/* ---- All ----
 * Each is a file of its own. */

extern const Layer base64_layer, binary_layer, chunked_layer, compressed_layer, damaged_layer,
    digested_layer, envelope_layer, implicit_layer, typed_content_layer, gzip_layer, hex_layer,
    http_layer, mbox_layer, mime_layer, multipart_layer, outlook_layer, pdf_string_layer,
    peeled_content_layer, peeled_entity_layer, pem_layer, quoted_printable_layer, search_layer,
    signature_layer, signed_layer, tar_layer, utf16_layer, utf8_mark_layer, zip_layer, zlib_layer;

/* ---- identify.c ---- */

/* A message starts with a SEQUENCE's tag, which these encodings start with. */
enum { BASE64_OF_SEQUENCE = 'M', HEX_OF_SEQUENCE = '3' };

/* A word of base64 must be this long for the search to decode it and see what it holds. */
enum { LONG_WORD = 48 };

/* Whether a byte is in the alphabet of base64 or base64url. */
static inline bool is_word_character(uint8_t byte) {
    return base64_value(byte) != NOT_BASE64 || byte == '-' || byte == '_';
}

bool starts_with_long_word(Span text);

/* Whether base64 or hex starts with a byte that the OIDs of CMS have twice, so that one wrong
 * character leaves it there. */
bool has_byte_of_oid(Span text, bool is_hex);

/* The layer that reads a content type, or FORM_UNKNOWN. */
Form form_of_type(ObjectId type);

/* Whether a whole value is an envelope whose content may come after it. */
static inline bool content_comes_after(const Extent *extent) {
    return !extent_needs(extent) && ends_before_content(span_of(extent->last, sizeof extent->last));
}

/* In the midst of binary data, EncryptedData is most likely a part of a PKCS #12 file. */
static inline bool may_be_key_store(Span start) {
    return content_type_of(start) == OID_ENCRYPTED_DATA;
}

/* Whether an envelope starts anywhere in some bytes. */
bool contains_envelope_start(Span bytes);

/* Whether the bytes start with an envelope, SignedData or the like, in binary or PEM. */
bool starts_with_cms_layer(Span start);

/* Bids for a binary value that starts so, at this position of a searched part. */
Bid bid_for_value(const PartKind *host, const Position *position, Span all);

/* The same for one whose start is given in base64 or hex. */
Bid bid_for_encoded_value(const PartKind *host, const Position *position, Span text, bool is_hex);

/* What a file's name declares it to be (RFC 8551, 3.10). */
Declared declared_by_name(Span path);

/* ---- marks.c ---- */

typedef enum { NO_MARK, MARK_GZIP, MARK_ZIP, MARK_COMPOUND_FILE, MARK_NOT_READ } Mark;

Mark mark_of(Span start);

/* For MARK_NOT_READ, returns a sentence that names the format. Otherwise it returns NULL. */
const char *refusal_of(Span start);

/* ---- inflater.c ---- */

/* What is around the deflated data. zlib checks the sums of the last two. */
typedef enum { BARE_DEFLATE, IN_ZLIB, IN_GZIP } DeflateForm;

typedef struct Inflater Inflater;

/* Starts a stream, with the same inflater if there is one. If zlib is absent, that is the part's
 * fault. */
MUST_USE bool inflater_start(Inflater **inflater, Part *part, DeflateForm form);

/* Takes what it can of the stream off rest. What is wrong with it is the part's fault. */
MUST_USE bool inflater_run(Inflater *inflater, Part *part, Span *rest, Sink out);

bool inflater_has_ended(const Inflater *inflater);

/* NULL is allowed. */
void inflater_free(Inflater *inflater);

/* Only after an inflater has started. */
uint32_t inflater_crc32(const Inflater *inflater, uint32_t crc, Span bytes);

/* ---- base64_layout.c ---- */

enum { LONGEST_SEPARATOR = 200 };

/* Zeroed, it has seen no line. */
typedef struct {
    uint64_t count;     /* of the lines that have ended */
    uint64_t widths[2]; /* of the first, which may start after other text, and of the second */
    uint64_t last_width;
    uint64_t line_start;                  /* in characters */
    uint8_t separator[LONGEST_SEPARATOR]; /* after the first line: its end, and the next one's
                                             indentation */
    size_t separator_size;                /* may be more than is kept */
} Layout;

void layout_end_line(Layout *layout, const Decoder *decoder);
void layout_add_separator(Layout *layout, Span bytes);

/* Whether the line that ended last was as long as the lines of wrapped base64 before it. */
bool layout_line_was_full(const Layout *layout);

/* Encodes what a spool holds, with the lines, alphabet and padding of what the decoder has read. If
 * that needed no padding, the new text has it. */
MUST_USE bool layout_write(const Layout *layout, const Decoder *decoder, Spool *bytes, Sink out,
                           Error *error);

/* ---- entity.c ---- */

/* Reads what it can of a header. That is searched too, since other text can look like one. With
 * is_mail, the reading may keep it. */
MUST_USE bool entity_read_header(Part *part, MimeHeader *header, Span *rest, bool at_end,
                                 bool is_mail);

/* Accounts for a header that has ended, and returns the kind of its body, which points at the
 * header. start is the body's, with ENTITY_LOOKS_AHEAD bytes if it has so many. */
enum { ENTITY_LOOKS_AHEAD = LOOKAHEAD_MAX - 8 };
PartKind entity_end_header(Part *part, const MimeHeader *header, Span start);

/* Leaves the body unread if it is in an encoding that no layer knows. */
MUST_USE bool entity_check_encoding(Part *part, const MimeHeader *header);

PartKind body_kind(const MimeHeader *header);

static inline bool is_mime_part(const PartKind *kind) {
    return kind->declared == DECLARED_MIME_PART || kind->declared == DECLARED_SIGNATURE_PART;
}

/* ---- mail_fields.c ---- */

/* Whether a header has a field that is about a mail, and not about its content. */
bool is_header_of_mail(Span header);

/* Moves a field, with the lines that continue it, off the front of a header. */
Span mail_field_take(Span *rest);

/* What follows a field's colon, without the white space around it. */
Span mail_field_body(Span field);

/* The first field of this name, or its body, which may be folded; or nothing. */
Span mail_field_named(Span header, Span name);
Span mail_field_value(Span header, const char *name);

/* outer has the fields of the mails so far, or is empty if there was none. This drops those that
 * the next header takes the place of, and adds to kept what may stay of that header. */
void mail_fields_weigh(Buffer *outer, Buffer *kept, Span inner, bool protects_header,
                       Buffer *notice);

/* The same for a header whose body is a further layer. What it says of the mail goes to outer. */
void mail_fields_merge(Buffer *outer, Span inner, bool protects_header, Buffer *notice);

/* ---- relabel.c ---- */

typedef struct {
    Part *part;
    const MimeHeader *header;
    Sink out;
    Buffer held;
    bool is_holding;
} Relabel;

/* Is called before each header. It puts itself in front of where the part is written back, if its
 * envelopes may change their form. */
MUST_USE bool relabel_start(Relabel *relabel, Part *part, const MimeHeader *header);

/* These serve a layer whose state starts with a Relabel. */
MUST_USE bool relabel_finish(Part *part);
void relabel_free(Part *part);

/* ---- peeled.c ---- */

/* The owner of their reading starts with this. */
typedef struct {
    Sink content;
    Buffer *notice;
    Buffer
        mail_header; /* the fields of the mails so far; empty if the envelope was no mail's body */
} PeeledOutput;

/* Whether a plaintext starts with a further layer of CMS or S/MIME. It needs the whole of a header,
 * so it is given this many bytes. */
enum { PLAINTEXT_START_SIZE = 32 << 10 };
bool can_be_peeled(Span start);

/* The same for multipart/signed alone. */
bool starts_with_clear_signed(Span start);
