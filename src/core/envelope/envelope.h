/* The small parts of reading, writing and rewriting an envelope. */
#pragma once

#include "core/envelope/decryption.h"

/* ---- message_start.c ---- */

enum { ENVELOPE_START_SIZE = 24 };

/* Returns the content type of the ContentInfo that some bytes start with, or OID_UNKNOWN. */
ObjectId content_type_of(Span start);

/* Whether they start with SignedData that has no ContentInfo around it. */
bool starts_with_bare_signed_data(Span start);

static inline bool is_envelope_type(ObjectId type) {
    return object_in(type, SET_ENVELOPES) && type != OID_ENCRYPTED_DATA;
}

/* For the error that a message is of this type, and so no envelope. */
static inline const char *reason_for_other_type(ObjectId type) {
    bool can_be_peeled =
        type == OID_SIGNED_DATA || type == OID_COMPRESSED_DATA || type == OID_DIGESTED_DATA;
    return can_be_peeled ? CMSENV_REASON_NOT_ENCRYPTED : CMSENV_REASON_OTHER_CMS;
}

/* Whether the bytes are at least that many, and start with an envelope's ContentInfo. */
bool starts_with_envelope(Span start);

/* Whether an envelope's OID is near the start, with one byte wrong at most. That is enough where a
 * message is due, and it must then get its own error. */
bool starts_with_damaged_envelope(Span start);

/* Whether a SEQUENCE that starts after the first byte has its contents at this offset. */
bool has_later_header(Span start, size_t contents_at);

/* Whether a message that ends so has a cipher with a tag as its last field. Windows puts the
 * content after such an envelope. */
bool ends_before_content(Span last);

/* Whether a file's name declares it to be a message (RFC 8551, 3.10). */
bool names_a_message(Span path);

/* ---- attributes.c ---- */

/* Returns false if any attribute is malformed. */
bool attributes_check(Checker *checker, const Location *set);

void describe_attribute(Printer *printer, const Location *attribute);

/* For a set that passed the check. */
bool attributes_are_der(const Location *set);

/* Adds the AAD of RFC 5083, 2.2: authAttrs as they were sent, or as DER. */
void attributes_add_aad(Buffer *out, const Location *set, bool as_der);

/* ---- audit.c ---- */

/* Call it once the whole message is read. */
void message_audit(Message *message);

/* ---- outline.c ---- */

/* The three values around the envelope's fields, and the fields up to the recipients. */
typedef struct {
    bool is_authenticated; /* it is AuthEnvelopedData */
    bool bare;             /* no ContentInfo */
    Span originator;       /* the whole field, or empty */
    Span recipients;       /* encoded, in any order */
    bool has_attributes;   /* unprotected ones, which raise the version */
    uint64_t rest;         /* the size of the fields after the recipients, or INDEFINITE */
} Outline;

/* The version that RFC 5652, 6.1, or RFC 5083, 2.1, calls for. */
int64_t outline_version(const Outline *outline);

void add_opening(Buffer *out, const Outline *outline);

/* The same, for a caller that sorts and writes the recipients itself. */
void add_up_to_recipients(Buffer *out, const Outline *outline);

/* Ends what add_opening began. */
void add_closing(Buffer *out, const Outline *outline);

/* Adds an EncryptedContentInfo up to its content, whose size may be INDEFINITE. */
void add_content_opening(Buffer *out, Span type, const CipherSpec *cipher, uint64_t size);

/* Adds the items of authAttrs that state a content type, as RFC 5083, 2.1 wants for any but data.
 */
void add_type_attribute(Buffer *out, Span type);

void add_mac(Buffer *out, Span tag);

/* ---- recipients.c ---- */

/* Adds them, encoded. content is NULL for a bare one. */
MUST_USE bool add_recipients(Buffer *out, Request *request, const NewRecipients *recipients,
                             Span cek, const CipherSpec *content);

/* Adds the request's one recipient, with the request's CEK. */
MUST_USE bool add_bare_recipient(Buffer *out, Request *request);

/* For an operation that encrypts no content: says if the request's profile has no effect. */
void note_idle_profile(Request *request);

/* ---- access.c ---- */

/* Zeroed, nothing is decided. */
typedef struct {
    Buffer kept;         /* the old RecipientInfos that rewrap copies */
    RecipientKeys added; /* those to make */
    Profile profile;     /* for making them */
    bool has_dropped;
    Buffer report; /* for a dry run: a line for each who gains, keeps or loses access */
    Arena arena;
} Access;

/* The envelope's CEK must have been found. With is_anew, no old RecipientInfo can stay. */
MUST_USE bool access_decide(Access *access, Decryption *decryption, bool is_anew);

/* Starts a line of the report, with the names of the file and the envelope. */
void access_begin_line(Access *access, const Task *task);
void access_free(Access *access);

/* ---- rewriting.c ---- */

typedef struct Rewriting Rewriting;

/* How one of the two writes. */
typedef struct {
    bool is_anew;
    bool (*begin)(Rewriting *rewriting); /* at the head's end; it begins the decryption */
    bool (*end)(Rewriting *rewriting);   /* once the content has proved right */
} Rewriter;

/* The state of each starts with this. */
struct Rewriting {
    Decryption decryption;
    const Rewriter *rewriter;
    Access access;
    enum { CHANGED, COPIED, COPIED_UNOPENED, DECLINED } course;
    uint64_t copied; /* bytes */
    Error refusal;
};

MUST_USE bool rewriting_start(Rewriting *rewriting, const Task *task, const Rewriter *rewriter);

/* These serve an Operation whose state starts with a Rewriting. */
Finish rewriting_finish(void *state);
void rewriting_free(void *state);
